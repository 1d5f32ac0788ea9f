format: 1
name: Sprung flap
gravity: [0, -9.81, 0]
parameters: {k: 4 N*m/rad, length: 40 cm}
tolerances: {k: 0.1 N*m/rad}
bodies:
  ground:
    points: {O: [0, 0]}
  flap:
    points: {O: [0, 0], tip: [length, 0]}
    mass: 1.5 kg
    com: [length/2, 0]
    inertia: [0, 0.02, 0.02]
joints:
  O: {type: revolute, bodies: [ground, flap], axis: z}
forces:
  spring: {type: torsion_spring, joint: O, stiffness: k, damping: 0.05}
  buffer: {type: stop, joint: O, lower: -60 deg, restitution: 0.5}
initial:
  O: {position: 30 deg}
simulation: {duration: 1 s}
measures:
  lost: final(energy.dissipated)
  lowest: min(flap.tip.y)
