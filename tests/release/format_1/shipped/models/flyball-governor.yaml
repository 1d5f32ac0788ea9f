format: 1
name: Stiff flyball governor
description: A spinning governor with very stiff spring-dampers, from the IFToMM benchmark library.
gravity: [0, 0, -9.81]

parameters:
  droop: 30 deg
  stiffness: 8e5 N/m
  damping: 4e4 N*s/m
  rho: 3000 kg/m^3

bodies:
  ground:
    points: {spin: [0, 0, 0]}
  shaft:
    points: {spin: [0, 0, 0], slide: [0, 0, 0], right: [0.05, 0, 1], left: [-0.05, 0, 1]}
    density: rho
    shapes: [{box: [0.01, 0.01, 1], at: [0, 0, 0.5]}]
  collar:
    points: {slide: [0, 0, 0], right: [0.05, 0, 0], left: [-0.05, 0, 0]}
    density: rho
    shapes: [{box: [0.1, 0.1, 0.1]}]
  right_arm:
    points: {right: [0, 0, 0], middle: [0.5, 0, 0], tip: [1, 0, 0]}
    density: rho
    shapes: [{box: [1, 0.01, 0.01], at: middle}]
  left_arm:
    points: {left: [0, 0, 0], middle: [-0.5, 0, 0], tip: [-1, 0, 0]}
    density: rho
    shapes: [{box: [1, 0.01, 0.01], at: middle}]
  right_ball: &ball                       # a point mass; the sphere is only drawn
    points: {tip: [0, 0, 0]}
    mass: 5 kg
    shapes: [{sphere: 0.06}]
  left_ball: *ball

joints:
  spin: {type: revolute, bodies: [ground, shaft], axis: z}
  slide: {type: prismatic, bodies: [shaft, collar], axis: z}
  right: {type: revolute, bodies: [shaft, right_arm], axis: y}
  left: {type: revolute, bodies: [shaft, left_arm], axis: -y}
  right_tip: {type: fixed, bodies: [right_arm, right_ball], at: tip}
  left_tip: {type: fixed, bodies: [left_arm, left_ball], at: tip}

forces:
  right_spring: &spring
    {type: spring, bodies: [collar, right_arm], at: [right, middle], stiffness: stiffness, damping: damping,
     rest_length: 0.5 m}
  left_spring: {<<: *spring, bodies: [collar, left_arm], at: [left, middle]}

initial:
  spin: {position: 0, velocity: 1 rev/s}
  slide: {position: 0.5 m, velocity: 0}
  right: {position: droop, velocity: 0}
  left: {position: droop, velocity: 0}

simulation: {duration: 10 s, steps: 1000}

checks:
  at_1: {output: 'at(slide.position, 1 s)', equals: 0.50142092, within: 1e-6 m}
  at_5: {output: 'at(slide.position, 5 s)', equals: 0.53556310, within: 1e-6 m}
  at_10: {output: 'at(slide.position, 10 s)', equals: 0.61962292, within: 1e-6 m}
