format: 1
name: Double four-bar
description: Two parallelograms that lie flat twice a turn, from the IFToMM benchmark library.
gravity: [0, -9.81, 0]

# Uniform thin bars of 1 m and 1 kg, each drawn about its own origin.
bodies:
  ground:
    points: {O0: [0, 0], O1: [1, 0], O2: [2, 0]}
  crank0: &crank
    points: {foot: [0, 0], tip: [0, 1]}
    mass: 1 kg
    com: [0, 0.5]
    inertia: [1/12, 0, 1/12]
  crank1: *crank
  crank2: *crank
  coupler0: &coupler
    points: {left: [0, 0], right: [1, 0]}
    mass: 1 kg
    com: [0.5, 0]
    inertia: [0, 1/12, 1/12]
  coupler1: *coupler

joints:
  O0: {type: revolute, bodies: [ground, crank0], at: [O0, foot], axis: z}
  O1: {type: revolute, bodies: [ground, crank1], at: [O1, foot], axis: z}
  O2: {type: revolute, bodies: [ground, crank2], at: [O2, foot], axis: z}
  L0: {type: revolute, bodies: [crank0, coupler0], at: [tip, left], axis: z}
  R0: {type: revolute, bodies: [coupler0, crank1], at: [right, tip], axis: z}
  L1: {type: revolute, bodies: [crank1, coupler1], at: [tip, left], axis: z}
  R1: {type: revolute, bodies: [coupler1, crank2], at: [right, tip], axis: z}

initial:
  O0: {position: 0, velocity: -1 rad/s}

simulation: {duration: 10 s, steps: 1000}

checks:
  x: {output: 'at(crank0.tip.x, 10 s)', equals: 0.32845811, within: 1e-6 m}
  y: {output: 'at(crank0.tip.y, 10 s)', equals: 0.94451854, within: 1e-6 m}
