format: 1
name: Pendulum
description: Imported from the MJCF file pendulum.xml.
gravity: [0, 0, -9.81]
bodies:
  ground:
    points: {pivot: [0, 0, 1]}
  bob:
    points: {pivot: [0, 0, 0]}
    mass: 0.53616514621266
    com: [0, 0, -0.2]
    inertia: [0.0081986352920243, 0.0081986352920243, 0.000105892616377]
    pose: {position: [0, 0, 1], rotation: {axis: y, angle: 0.8}}
    shapes: [{capsule: {radius: 0.02, length: 0.4}, at: [0, 0, -0.2]}]
joints:
  pivot: {type: revolute, bodies: [ground, bob], axis: y}
forces:
  pivot_friction: {type: friction, joint: pivot, viscous: 0.05}
