format: 1
name: Built
description: Two wheels.
gravity: [0, -9.81, 0]
parameters:
  length: 40 cm
  ratio: 2
tolerances:
  ratio: 0.1
tables:
  ramp:
    points: [[0, 0], [1, 2]]
    interpolation: linear
formulas:
  twice: ratio*O.position
bodies:
  ground:
    points: {O: [0, 0]}
  bob:
    points: {O: [0, 0]}
    mass: 1 kg
    com: [0, -length]
  wheel:
    points: {O: [0, 0]}
    mass: 1 kg
    com: [0, -length]
  fan:
    points: {O: [0, 0]}
    mass: 1 kg
    com: [0, -length]
joints:
  O: {type: revolute, bodies: [ground, bob], at: O, axis: z}
  W: {type: revolute, bodies: [ground, wheel], at: O, axis: z}
  F: {type: revolute, bodies: [ground, fan], at: O, axis: z}
drives:
  motor: {joint: F, speed: 30 rpm}
couplings:
  gears: {type: law, joints: [O, W], ratio: ratio}
forces:
  push: {type: joint, joint: O, value: ramp(t)}
initial:
  O: {position: 30 deg}
simulation:
  duration: 0.5 s
measures:
  swing: range(O.position)
checks:
  follows: {output: W.position, equals: twice, within: 1e-09}
