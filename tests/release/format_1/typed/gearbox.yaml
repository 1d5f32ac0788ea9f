name: Every drive and coupling
parameters: {n: 90 rpm, pinion: 20 mm}
tables:
  lift:
    description: From a spreadsheet.
    file: lift.csv
    columns: [Angle, 2]
    decimal: ','
    encoding: utf-8
    periodic: true
  feed: {points: [[0, 0], [0.4, 30], [1, 45], [2, 50]], units: [s, mm], interpolation: cubic}
bodies:
  ground: {points: {O: [0, 0], P: [0.1, 0], Q: [0.2, 0]}}
  input: &wheel {points: {c: [0, 0]}, mass: 1 kg, inertia: [0.001, 0.001, 0.002]}
  spur: *wheel
  ring: *wheel
  pulley: *wheel
  crossed: *wheel
  counter: *wheel
  summer: *wheel
  rack: *wheel
  valve: *wheel
  tappet: *wheel
  sleeve: *wheel
  nut: *wheel
joints:
  I: {type: revolute, bodies: [ground, input], at: [O, c], axis: z, ref: x, description: The input shaft.}
  S: {type: revolute, bodies: [ground, spur], at: [P, c], axis: z}
  R: {type: revolute, bodies: [ground, ring], at: [Q, c], axis: z}
  U: {type: revolute, bodies: [ground, pulley], at: [P, c], axis: z}
  X: {type: revolute, bodies: [ground, crossed], at: [Q, c], axis: z}
  N: {type: revolute, bodies: [ground, counter], at: [Q, c], axis: z}
  M: {type: revolute, bodies: [ground, summer], at: [Q, c], axis: z}
  K: {type: prismatic, bodies: [ground, rack], at: [P, c], axis: x}
  V: {type: prismatic, bodies: [ground, valve], at: [O, c], axis: y}
  T: {type: prismatic, bodies: [ground, tappet], at: [O, c], axis: -y}
  C: {type: cylindrical, bodies: [ground, sleeve], at: [Q, c], axis: [1, 1, 0]}
  W: {type: screw, bodies: [ground, nut], at: [O, c], axis: x, pitch: 5 mm}
drives:
  motor: {joint: I, speed: n, start: 10 deg, acceleration: 2 rad/s^2, description: Speeds up.}
  feeder: {joint: C.slide, table: feed}
  rocker: {joint: C.angle, position: 20 deg*sin(2*pi*t)}
couplings:
  first: {type: gear, joints: [I, S], teeth: [18, 45], offset: 5 deg, description: A spur pair.}
  second: {type: gear, leader: S, follower: R, radii: [20 mm, 70 mm], internal: true}
  open: {type: belt, joints: [I, U], diameters: [80 mm, 120 mm]}
  reverse: {type: belt, joints: [U, X], teeth: [20, 30], crossed: true}
  geared: {type: gear, joints: [X, N], ratio: -1.5}
  mean: {type: law, follower: M, law: (S.position + U.position)/2}
  lead: {type: law, joints: [I, W], ratio: 3}
  travel: {type: rack, joints: [S, K], radius: pinion}
  lobe: {type: cam, joints: [I, V], table: lift}
  eccentric: {type: cam, joints: [I, T], law: 5 mm*(1 - cos(I.position)), periodic: true}
forces:
  return: {type: joint_spring, joint: V, stiffness: 2 kN/m, rest_position: -5 mm}
  cutting: {type: joint, joint: K, value: "-40*tanh(K.velocity/0.1) + if(t > 0.3, 5, 0)"}
formulas:
  turned: 10 deg + n*t + t^2
simulation: {duration: 1 s, allowed_gap: 1e-9 m}
measures:
  stroke: range(V.position)
  top: argmax(feeder.power)
  least: min(motor.effort)
  effective: rms(motor.effort)
  average: mean(lobe.effort)
  work: integral(motor.power)
  middle: at(K.position, 0.5 s) - initial(K.position)
checks:
  angle: {output: I.position, equals: turned, within: 1e-9 rad}
  rough: {output: stroke, equals: 10 mm, relative: 0.1, kind: estimate, note: The table's own.}
  misprinted:
    output: K.velocity
    equals: 30 mm*S.velocity
    printed: 20 mm*S.velocity
    set: {pinion: 30 mm}
