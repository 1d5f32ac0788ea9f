format: 1
name: Andrews' squeezer
description: Seven bodies and three loops under a torque and a spring, from the IVP Test Set.

# The joints carry the names of the test set's angles; E1, E2 and E3 close the loops at its point E.
bodies:
  ground:
    points: {O: [0, 0], A: [-69.34 mm, -2.27 mm], B: [-36.35 mm, 32.73 mm], C: [14 mm, 72 mm]}
  K1:
    points: {O: [0, 0], F: [7 mm, 0]}
    mass: 43.25 g
    com: [0.92 mm, 0]
    inertia: [0, 0, 2.194e-6]
  K2:
    points: {F: [0, 0], E: [-28 mm, 0]}
    near: {E: [-21 mm, 1.3 mm]}
    mass: 3.65 g
    com: [-11.5 mm, 0]
    inertia: [0, 0, 4.41e-7]
  K3:
    points: {B: [0, 0], E: [0, -35 mm], D: [20 mm, -18 mm]}
    mass: 23.73 g
    com: [10.43 mm, -18.74 mm]
    inertia: [0, 0, 5.255e-6]
  K4:
    points: {G: [0, 0], E: [0, -20 mm]}
    near: {G: [-34 mm, 16.5 mm]}
    mass: 7.06 g
    com: [0, -5.79 mm]
    inertia: [0, 0, 5.667e-7]
  K5:
    points: {A: [0, 0], G: [40 mm, 0]}
    mass: 70.5 g
    com: [23.08 mm, 9.16 mm]
    inertia: [0, 0, 1.169e-5]
  K6:
    points: {H: [0, 0], E: [20 mm, 0]}
    near: {H: [-31.6 mm, -15.6 mm]}
    mass: 7.06 g
    com: [5.79 mm, 0]
    inertia: [0, 0, 5.667e-7]
  K7:
    points: {A: [0, 0], H: [0, -40 mm]}
    mass: 54.98 g
    com: [-4.49 mm, -12.28 mm]
    inertia: [0, 0, 1.912e-5]

joints:
  beta: {type: revolute, bodies: [ground, K1], at: O, axis: z}
  Theta: {type: revolute, bodies: [K1, K2], at: F, axis: z}
  gamma: {type: revolute, bodies: [ground, K3], at: B, axis: z}
  Phi: {type: revolute, bodies: [K5, K4], at: G, axis: z}
  delta: {type: revolute, bodies: [ground, K5], at: A, axis: z}
  Omega: {type: revolute, bodies: [K7, K6], at: H, axis: z}
  epsilon: {type: revolute, bodies: [ground, K7], at: A, axis: z}
  E1: {type: revolute, bodies: [K2, K3], at: E, axis: z}
  E2: {type: revolute, bodies: [K2, K4], at: E, axis: z}
  E3: {type: revolute, bodies: [K2, K6], at: E, axis: z}

forces:
  motor: {type: joint, joint: beta, value: 0.033 N*m}
  spring: {type: spring, bodies: [ground, K3], at: [C, D], stiffness: 4530 N/m, rest_length: 77.85 mm}

initial:
  Theta: {position: 0}

simulation: {duration: 0.03 s}

checks:
  beta: {output: 'at(beta.position, 0.03 s)', equals: 15.81077119629904, within: 1e-8}
  Theta: {output: 'at(Theta.position, 0.03 s)', equals: -15.75637105984298, within: 1e-8}
  gamma: {output: 'at(gamma.position, 0.03 s)', equals: 0.04082224013073101, within: 1e-8}
  Phi: {output: 'at(Phi.position, 0.03 s)', equals: -0.5347301163226948, within: 1e-8}
  delta: {output: 'at(delta.position, 0.03 s)', equals: 0.5244099658805303, within: 1e-8}
  Omega: {output: 'at(Omega.position, 0.03 s)', equals: 0.5347301163226948, within: 1e-8}
  epsilon: {output: 'at(epsilon.position, 0.03 s)', equals: 1.048080741042263, within: 1e-8}
