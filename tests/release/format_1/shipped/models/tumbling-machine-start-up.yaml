# Two gear motors take the place of the drives, so the speeds follow from the motors' curves, the weights
# and the inertia. The publication has no motors: every value here is assumed.
format: 1
extends: tumbling-machine
name: Tumbling machine, start-up
description: The tumbling machine switched on from rest, and run up by two gear motors against friction.

parameters:
  shaft_ratio: 35
  crank_ratio: 70
  no_load_speed: 1500 rpm
  stall_torque: 0.5 N*m
  rotor_inertia: 1e-3 kg*m^2
  bearing_drag: 0.05 N*m*s
  seal_torque: 0.4 N*m

drives: null
formulas: null
checks: null

bodies:
  shaft_rotor:
    points: {centre: [0, 0, 0]}
    pose: {position: [0, -85*u, 0]}
    inertia: &rotor [rotor_inertia/2, rotor_inertia, rotor_inertia/2]
    color: &fan "#20262e"
    shapes: &blades
      - {cylinder: [8*u, 10*u], axis: y, at: [0, -76*u, 0]}
      - {box: [52*u, 6*u, 8*u], at: [0, -77*u, 0]}
      - {box: [8*u, 6*u, 52*u], at: [0, -77*u, 0]}
  crank_rotor:
    points: {centre: [0, 0, 0]}
    pose: {position: [spacing, rocker_length - 185*u, 0]}
    inertia: *rotor
    color: *fan
    shapes: *blades

joints:
  M1: {type: revolute, bodies: [rocker, shaft_rotor], at: [[0, -85*u, 0], centre], axis: y}
  M2: {type: revolute, bodies: [ground, crank_rotor], at: [[spacing, rocker_length - 185*u, 0], centre], axis: -y}

couplings:
  shaft_gearbox: {type: gear, joints: [M1, G], ratio: 1/shaft_ratio}
  crank_gearbox: {type: gear, joints: [M2, A], ratio: 1/crank_ratio}

forces:
  shaft_motor: {type: motor, joint: M1, stall_torque: stall_torque, no_load_speed: no_load_speed}
  crank_motor: {type: motor, joint: M2, stall_torque: stall_torque, no_load_speed: no_load_speed}
  shaft_bearing: {type: friction, joint: G, viscous: bearing_drag, constant: seal_torque}
  crank_bearing: {type: friction, joint: A, viscous: bearing_drag, constant: seal_torque}

initial:
  G: {position: 0, velocity: 0}
  A: {position: crank_start, velocity: 0}

simulation: {duration: 6 s, steps: 720}

measures:
  peak_shaft_torque: max(abs(shaft_gearbox.effort))
  peak_crank_torque: max(abs(crank_gearbox.effort))
  top_shaft_speed: max(G.velocity)
  running_shaft_speed: (final(G.position) - at(G.position, final(t)/2))/(final(t)/2)
  motor_work: final(energy.force_work)
