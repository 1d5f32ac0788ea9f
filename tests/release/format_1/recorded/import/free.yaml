format: 1
name: Four-bar
description: |-
  Imported from the URDF file linkage.urdf.

  Assumed or changed:
    - URDF states no gravity; it is taken as 9.81 m/s² along −z
    - loops are closed as loops.yaml says
    - links with no <inertial> have no mass, and these joints carry none: O, A, C
gravity: [0, 0, -9.81]
bodies:
  ground:
    points: {O: [0, 0, 0], C: [0.4, 0, 0]}
  crank:
    points: {O: [0, 0, 0], A: [0.1, 0, 0]}
  coupler:
    points: {A: [0, 0, 0], end_a: [0.35, 0, 0]}
    pose: {position: [0.1, 0, 0], rotation: {axis: z, angle: 0.9}}
  rocker:
    points: {C: [0, 0, 0], end_b: [0.3, 0, 0]}
    pose: {position: [0.4, 0, 0], rotation: {axis: z, angle: 1.8}}
  tip_a:
    points: {end_a: [0, 0, 0], loop1: [0, 0, 0]}
    pose: {position: [0.31756348889473, 0.27416441836962, 0], rotation: {axis: z, angle: 0.9}}
  tip_b:
    points: {end_b: [0, 0, 0], loop1: [0, 0, 0]}
    pose: {position: [0.33183937159207, 0.29215428926346, 0], rotation: {axis: z, angle: 1.8}}
joints:
  O: {type: revolute, bodies: [ground, crank], axis: z}
  A: {type: revolute, bodies: [crank, coupler], axis: z, ref: [[0.62160996827066, 0.78332690962748, 0], x]}
  C: {type: revolute, bodies: [ground, rocker], axis: z, ref: [[-0.22720209469309, 0.9738476308782, 0], x]}
  end_a: {type: fixed, bodies: [coupler, tip_a]}
  end_b: {type: fixed, bodies: [rocker, tip_b]}
  loop1: {type: spherical, bodies: [tip_a, tip_b]}
simulation:
  allowed_gap: 5e-06
