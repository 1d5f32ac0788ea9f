name: Every force, and the other joints
gravity: [0, 0, -9.81]
bodies:
  ground: {points: {O: [0, 0, 0], H: [0.3, 0, 0.4], D: [1, 0, 1], U: [2, 0, 1], B: [3, 0, 1]}}
  puck: {points: {O: [0, 0, 0], e: [0.1, 0, 0]}, mass: 2 kg, inertia: [0.01, 0.02, 0.025]}
  block: {points: {O: [0, 0, 0]}, mass: 3 kg, com: [0.01, 0, 0.02], inertia: [0.02, 0.03, 0.04]}
  weight:
    points: {O: [0, 0, 0]}
    mass: 0.5 kg
    com: O
    inertia: [[0.002, 0.0001, 0], [0.0001, 0.003, 0], [0, 0, 0.004]]
  bob: {points: {D: [0, 0, 0]}, mass: 1 kg, inertia: [0.001, 0.001, 0.001], near: {D: [1.3, 0, 0.6]}}
  link: {points: {U: [0, 0, 0]}, mass: 1 kg, com: [0.05, 0.02, -0.2], inertia: [0.01, 0.012, 0.003]}
  top: {points: {B: [0, 0, 0]}, mass: 1 kg, com: [0.1, 0, -0.1], inertia: [0.01, 0.012, 0.005]}
  fan: {points: {O: [0, 0, 0]}, mass: 4 kg, inertia: [0.05, 0.05, 0.1]}
  drum: {points: {O: [0, 0, 0]}, mass: 4 kg, inertia: [0.05, 0.05, 0.1]}
  ram: {points: {O: [0, 0, 0]}, mass: 2 kg}
joints:
  table: {type: planar, bodies: [ground, puck], at: O, axis: z}
  weld: {type: fixed, bodies: [puck, weight], at: [e, O]}
  D: {type: distance, bodies: [ground, bob], length: 0.5 m}
  U: {type: universal, bodies: [ground, link], axis: [x, y]}
  B: {type: spherical, bodies: [ground, top]}
  F: {type: revolute, bodies: [ground, fan], at: O, axis: x}
  G: {type: revolute, bodies: [ground, drum], at: O, axis: y}
  R: {type: prismatic, bodies: [ground, ram], at: O, axis: [1, 0, -1]}
forces:
  coil: {type: spring, bodies: [ground, puck], at: [H, e], stiffness: 80 N/m, damping: 1, rest_length: 0.3}
  mount:
    type: bushing
    bodies: [ground, block]
    at: O
    axis: y
    ref: z
    stiffness: [400, 500, 600]
    damping: 5
    torsional_stiffness: 8
    torsional_damping: [0.1, 0.2, 0.1]
  push: {type: force, body: puck, at: e, value: [0, 2*sin(5*t), 0], axes: body, description: A jet.}
  twist: {type: torque, body: top, value: [0, 0, 0.05], axes: world}
  line: {type: motor, joint: F, stall_torque: 2 N*m, no_load_speed: 300 rpm}
  curve: {type: motor, joint: G, table: [[0, 3], [5, 2.5], [40, 0]]}
  bearing: {type: friction, joint: F, viscous: 0.01, constant: 0.05, coefficient: 0.1, radius: 10 mm}
  buffer: {type: stop, joint: R, lower: -1 m, upper: 0.2 m, stiffness: 2e4, damping: 30}
initial:
  F: {position: 20 deg, velocity: 2 rad/s}
  table.x: {position: 0.02}
simulation: {duration: 0.6 s}
