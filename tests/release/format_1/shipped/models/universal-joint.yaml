format: 1
name: Universal joint
description: Hooke's joint between two shafts at an angle. The output runs ahead and falls behind twice a turn.
gravity: [0, 0, -9.81]

parameters:
  shaft_angle: 30 deg
  input_speed: 60 rpm
  load_torque: 10 N*m

# The cross is centred on the origin, and each shaft lies along its own x axis.
bodies:
  ground:
    points:
      input: [-140 mm, 0, 0]
      output: [140 mm*cos(shaft_angle), 140 mm*sin(shaft_angle), 0]
    color: "#46556a"
    shapes:
      - {link: [90 mm, 10 mm], from: [-150 mm, 0, 0], to: [0, 0, 0], offset: [0, 0, -75 mm], color: &bed "#8793a3"}
      - {cylinder: [62 mm, 14 mm], at: [0, 0, -73 mm], color: *bed}
      - {link: [90 mm, 10 mm], from: [0, 0, 0], to: [150 mm*cos(shaft_angle), 150 mm*sin(shaft_angle), 0],
         offset: [0, 0, -75 mm], color: *bed}
      - {box: [24 mm, 36 mm, 56 mm], at: input, offset: [0, 0, -42 mm]}
      - {box: [24 mm, 36 mm, 56 mm], at: output, offset: [0, 0, -42 mm], rotation: shaft_angle}
      - {cylinder: [22 mm, 36 mm, 10 mm], at: input, axis: x}
      - {cylinder: [22 mm, 36 mm, 10 mm], at: output, axis: [cos(shaft_angle), sin(shaft_angle), 0]}
  input_shaft:
    points: {input: [-140 mm, 0, 0], pin: [0, 0, 38 mm]}
    density: &steel 7850 kg/m^3
    shapes:
      - {mesh: ../assets/yoke.stl, units: mm, color: "#f0a22e"}
      - {cylinder: 10 mm, from: [-200 mm, 0, 0], to: [-54 mm, 0, 0], color: &bright "#c9ced6"}
  cross:
    density: *steel
    color: "#d2452f"
    shapes:
      - {sphere: 14 mm}
      - {cylinder: [7 mm, 80 mm], axis: z}
      - {cylinder: [7 mm, 80 mm], axis: y}
  output_shaft:
    points: {output: [140 mm, 0, 0], pin: [0, 38 mm, 0]}
    pose: {rotation: shaft_angle}
    density: *steel
    shapes:
      - {mesh: ../assets/yoke.stl, units: mm, axis: y, ref: -x, color: "#2f6fc4"}
      - {cylinder: 10 mm, from: [54 mm, 0, 0], to: [200 mm, 0, 0], color: *bright}

joints:
  input: {type: revolute, bodies: [ground, input_shaft], axis: x, ref: z}
  input_pin: {type: revolute, bodies: [input_shaft, cross], at: [0, 0, 0], axis: z}
  output_pin: {type: revolute, bodies: [cross, output_shaft], at: [0, 0, 0], axis: y}
  output:
    type: revolute
    bodies: [ground, output_shaft]
    axis: [[cos(shaft_angle), sin(shaft_angle), 0], x]
    ref: z

drives:
  motor: {joint: input, speed: input_speed}

forces:
  load: {type: joint, joint: output, value: -load_torque}

measures:
  greatest_lead: max(output.position - input.position)
  speed_fluctuation: range(output.velocity_analogue)
  peak_torque: max(abs(motor.effort))

checks:
  lead:
    output: output.position - input.position
    equals: >-
      atan((cos(shaft_angle) - 1)*sin(input.position)*cos(input.position)
      /(cos(input.position)^2 + cos(shaft_angle)*sin(input.position)^2))
    within: 1e-10 rad
    note: tan(output) = cos(shaft_angle)·tan(input), from where the input's pin is square to both shafts.
  speed_ratio:
    output: output.velocity_analogue
    equals: cos(shaft_angle)/(1 - (sin(shaft_angle)*sin(input.position))^2)
  fluctuation:
    output: speed_fluctuation
    equals: sin(shaft_angle)*tan(shaft_angle)
    within: 1e-9
