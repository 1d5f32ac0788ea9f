format: 1
name: Rig
description: |-
  Imported from the ASMT file crank.asmt.

  Assumed or changed:
    - lengths are taken as mm, masses as kg and times as s
gravity: [0, -9.81, 0]
bodies:
  ground:
    points: {o: [0, 0, 0]}
  Crank:
    points: {o: [0, 0, 0]}
    mass: 2
    com: [0.04, 0, 0]
    inertia: [3e-07, 4e-07, 5e-07]
joints:
  Pivot: {type: revolute, bodies: [ground, Crank], at: o, axis: z}
drives:
  Turn: {joint: Pivot, position: 2*t}
simulation:
  duration: 1
  steps: 50
