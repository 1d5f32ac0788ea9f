format: 1
name: Four-bar linkage
description: A crank-rocker, the simplest closed loop.
gravity: [0, -9.81, 0]

parameters:
  ground_length: 400 mm
  crank_length: 100 mm
  coupler_length: 350 mm
  rocker_length: 300 mm
  crank_speed: 60 rpm
  crank_start: 0 deg
  u: ground_length/400            # the unit in which details are drawn

bodies:
  ground:
    points: {O: [0, 0], C: [ground_length, 0]}
    color: "#46556a"
    shapes:
      - {box: [ground_length + 140*u, 16*u, 70*u], at: [ground_length/2, -68*u, -45*u]}
      - extrusion: &bracket
          outline: [[-45*u, -60*u], [45*u, -60*u], [20*u, 9*u], [-20*u, 9*u]]
          thickness: 16*u
        at: O
        offset: [0, 0, -20*u]
      - {extrusion: *bracket, at: C, offset: [0, 0, -20*u]}
      - {cylinder: [22*u, 22*u], at: O, offset: [0, 0, -19*u]}
      - {cylinder: [22*u, 22*u], at: C, offset: [0, 0, -19*u]}
      - {cylinder: [7*u, 15*u], at: O, offset: [0, 0, -0.5*u], color: &brass "#c79a4b"}
      - {cylinder: [7*u, 15*u], at: C, offset: [0, 0, -0.5*u], color: *brass}
  crank:
    points: {O: [0, 0], A: [crank_length, 0]}
    pose: {rotation: crank_start}
    density: &steel 7850 kg/m^3
    shapes:
      - {link: [34*u, 10*u], from: O, to: A, color: "#f0a22e"}
      - {cylinder: [7*u, 16*u], at: A, offset: [0, 0, 13*u], color: *brass}
  coupler:
    points: {A: [0, 0], B: [coupler_length, 0], middle: [coupler_length/2, 0]}
    near:
      A: [crank_length*cos(crank_start), crank_length*sin(crank_start)]
      B: &above [ground_length - rocker_length/3, rocker_length]      # the upper branch
    density: *steel
    shapes:
      - {link: [28*u, 8*u], from: A, to: B, offset: [0, 0, 14*u], color: "#d2452f"}
  rocker:
    points: {C: [0, 0], B: [rocker_length, 0]}
    near: {C: [ground_length, 0], B: *above}
    density: *steel
    shapes:
      - {link: [34*u, 10*u], from: C, to: B, color: "#2f6fc4"}
      - {cylinder: [7*u, 16*u], at: B, offset: [0, 0, 13*u], color: *brass}

joints:
  O: {type: revolute, bodies: [ground, crank], axis: z}
  A: {type: revolute, bodies: [crank, coupler], axis: z}
  B: {type: revolute, bodies: [coupler, rocker], axis: z}
  C: {type: revolute, bodies: [ground, rocker], axis: z}

drives:
  motor: {joint: O, speed: crank_speed, start: crank_start}

measures:
  rocker_swing: range(C.position)
  least_transmission_angle: min(B.transmission_angle)
  peak_torque: max(abs(motor.effort))

formulas:
  diagonal: sqrt(ground_length^2 + crank_length^2 - 2*ground_length*crank_length*cos(O.position))
  coupler_angle: O.position + A.position

checks:
  rocker_angle:
    output: C.position
    equals: >-
      pi - atan2(crank_length*sin(O.position), ground_length - crank_length*cos(O.position))
      - acos((diagonal^2 + rocker_length^2 - coupler_length^2)/(2*diagonal*rocker_length))
    note: From the two triangles on the diagonal A to C.
  rocker_speed:
    output: C.velocity
    equals: >-
      O.velocity*crank_length*sin(O.position - coupler_angle)/(rocker_length*sin(C.position - coupler_angle))
    note: Both ends of the coupler move equally fast along it.
