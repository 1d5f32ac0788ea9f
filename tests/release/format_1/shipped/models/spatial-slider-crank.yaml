format: 1
name: Spatial slider-crank
description: A crank, a ball joint, a universal joint and a slider, from the IFToMM benchmark library.
gravity: [0, 0, -9.81]

bodies:
  ground:
    points: {A: [0, 0.1, 0.12], slide: [0, 0, 0]}
  crank:
    points: {A: [0, 0, 0], B: [0, 0, 0.08]}
    mass: 0.12 kg
    com: [0, 0, 0.04]
    inertia: [1e-4, 1e-4, 1e-5]
  rod:                                    # along its own x axis, with the universal joint's pin along y
    points: {B: [0, 0, 0], C: [0.3, 0, 0], pin: [0.3, 0.02, 0]}
    near: {B: [0, 0.1, 0.2], C: [0.2, 0, 0], pin: [0.2, 0.04/sqrt(5), -0.02/sqrt(5)]}
    mass: 0.5 kg
    com: [0.15, 0, 0]
    inertia: [4e-4, 4e-3, 4e-3]
  slider:
    points: {C: [0, 0, 0], slide: [0, 0, 0]}
    mass: 2 kg
    inertia: [1e-4, 1e-4, 1e-4]

joints:
  A: {type: revolute, bodies: [ground, crank], axis: x}
  B: {type: spherical, bodies: [crank, rod]}
  C: {type: universal, bodies: [rod, slider], axis: [y, x]}
  slide: {type: prismatic, bodies: [ground, slider], axis: x}

initial:
  A: {position: 0, velocity: 6 rad/s}

simulation: {duration: 5 s, steps: 500}

checks:
  at_half: {output: 'at(slide.position, 0.5 s)', equals: 0.18495263, within: 1e-6 m}
  at_5: {output: 'at(slide.position, 5 s)', equals: 0.2407196, within: 1e-6 m}
