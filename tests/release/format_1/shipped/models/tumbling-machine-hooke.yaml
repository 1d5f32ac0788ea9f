# The tumbling machine as it is built: the shaft's motor stands on the bed, and turns the driving shaft
# through a universal joint that is centred on H. Every shape is assumed.
format: 1
extends: tumbling-machine.yaml
name: Tumbling machine with a Hooke's joint
description: The eight-link tumbling machine, driven from the frame through a universal joint.

bodies:
  ground:
    shapes:
      # The bed, on two skids
      - box: [spacing + 190*u, reach + 260*u, 10*u]
        at: [spacing/2, reach/2 - 150*u, -height - 5*u]
        color: "#8793a3"
      - {box: [36*u, reach + 320*u, 30*u], at: [-70*u, reach/2 - 135*u, -height - 25*u]}
      - {box: [36*u, reach + 320*u, 30*u], at: [spacing + 70*u, reach/2 - 135*u, -height - 25*u]}
      # The rocker's pedestal
      - {cylinder: [62*u, 12*u], at: [0, 0, 6*u - height]}
      - {cone: 44*u, top_radius: 30*u, from: [0, 0, 12*u - height], to: [0, 0, -86*u]}
      - {cylinder: [42*u, 18*u], at: [0, 0, -77*u]}
      # The crank's pedestal, bearing and motor
      - {box: [110*u, 150*u, 12*u], at: [spacing, rocker_length - 125*u, 6*u - height]}
      - {box: [56*u, 100*u, height - 64*u], at: [spacing, rocker_length - 125*u, -20*u - height/2]}
      - {box: [76*u, 230*u, 12*u], at: A, offset: [0, -141*u, -46*u]}
      - {box: [44*u, 30*u, 24*u], at: A, offset: [0, -45*u, -28*u]}
      - {cylinder: [25*u, 38*u, 11*u], axis: y, at: A, offset: [0, -45*u, 0]}
      - {box: [56*u, 80*u, 14*u], at: A, offset: [0, -185*u, -33*u], color: &motor "#2a8c82"}
      - revolved: &motor_body
          profile: [[0, -70*u], [28*u, -70*u], [37*u, -61*u], [37*u, -38*u], [34*u, -38*u], [34*u, 40*u],
                    [38*u, 40*u], [38*u, 49*u], [18*u, 58*u], [18*u, 64*u], [0, 64*u]]
        axis: y
        at: A
        offset: [0, -185*u, 0]
        color: *motor
      - {box: [30*u, 36*u, 16*u], at: A, offset: [0, -175*u, 38*u], color: *motor}
      # The shaft's motor
      - {box: [100*u, 130*u, 12*u], at: [0, -190*u, 6*u - height]}
      - {box: [56*u, 80*u, height - 64*u], at: [0, -190*u, -20*u - height/2]}
      - {box: [76*u, 140*u, 12*u], at: [0, -185*u, -46*u]}
      - {box: [56*u, 80*u, 14*u], at: [0, -185*u, -33*u], color: *motor}
      - {revolved: *motor_body, axis: y, at: [0, -185*u, 0], color: *motor}
      - {box: [30*u, 36*u, 16*u], at: [0, -175*u, 38*u], color: *motor}

  input_yoke:
    points: {H: [0, 0, 0]}
    density: steel
    color: &brass "#c79a4b"
    shapes:
      - {mesh: ../assets/yoke.stl, scale: 0.8*u, ref: y, color: &yoke "#2f6fc4"}
      - {cylinder: 8*u, from: [0, -119*u, 0], to: [0, -44*u, 0], color: "#c9ced6"}
      - {cylinder: [5.6*u, 64*u]}
      - {sphere: 11*u}

  driving_shaft:
    points: {H: [0, -rocker_length, 0]}
    shapes:
      - {mesh: ../assets/yoke.stl, scale: 0.8*u, at: H, axis: x, ref: -y, color: *yoke}
      - {cylinder: [5.6*u, 64*u], at: H, axis: x, color: *brass}
      - {cylinder: 11*u, from: [0, 70*u - rocker_length, 0], to: [0, shaft_length - 38*u, 0]}
      - {cylinder: [17*u, 10*u, 11*u], axis: y, at: [0, 0.42*shaft_length + 7*u, 0], color: *brass}
      - {box: [30*u, 14*u, 46*u], at: [0, shaft_length - 31*u, 0]}
      - {box: [30*u, 14*u, 10*u], at: [0, shaft_length - 17*u, 18*u]}
      - {box: [30*u, 14*u, 10*u], at: [0, shaft_length - 17*u, -18*u]}
      - {cylinder: [17*u, 10*u, 7*u], at: [0, shaft_length, 18*u]}
      - {cylinder: [17*u, 10*u, 7*u], at: [0, shaft_length, -18*u]}
      - {cylinder: [7*u, 54*u], at: [0, shaft_length, 0], color: *brass}

  rocker:
    shapes:
      - {cylinder: [36*u, 14*u], at: [0, 0, -59*u]}
      - {link: [56*u, 12*u], from: [0, 0, -46*u], to: [0, rocker_length + 0.3*shaft_length, -46*u]}
      - {box: [30*u, 0.3*shaft_length, 24*u], at: G, offset: [0, 0.21*shaft_length, -28*u]}
      - {cylinder: 21*u, bore: 11*u, from: G, to: [0, rocker_length + 0.42*shaft_length, 0]}

joints:
  input: {type: revolute, bodies: [ground, input_yoke], at: H, axis: y}    # zero when the yoke's pin is upright
  hooke: {type: universal, bodies: [input_yoke, driving_shaft], at: H, axis: [z, x], ref: y}

drives:
  shaft_motor: {joint: input}

checks:
  hooke_relation:
    output: sin(G.position)*cos(input.position)
    equals: cos(H.position)*sin(input.position)*cos(G.position)
    within: 1e-10
    note: tan G = cos H · tan(input), without its poles.
