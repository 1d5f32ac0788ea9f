# Zalyubovskiy, Panasyuk, Koshel and Koshel, "Synthesis and analytical study of a spatial mechanism with
# two levels of mobility of a turning machine".
#
#   ground –A– crank –B– driven shaft –C– driven fork –D– barrel –E– driving fork –F– driving shaft –G– rocker –H– ground
#
# The publication gives proportions but no sizes. Assumed: the values marked so, every shape, steel parts,
# and that the driven shaft and the crank's width together are as long as the driving shaft.
format: 1
name: Tumbling machine
description: A Turbula mixer freed of its redundant constraint, with eight links and two drives.
gravity: [0, 0, -9.81]

parameters:
  fork_length: 120 mm             # assumed
  barrel_length: 160 mm           # assumed
  rocker_length: 100 mm           # assumed
  shaft_length: 200 mm            # assumed
  crank_length: 0.4*fork_length
  spacing: >-                     # equation 8
    (sqrt((fork_length + sqrt(barrel_length^2 - crank_length^2))^2 - fork_length^2)
    + sqrt(barrel_length^2 + 2*fork_length^2 + crank_length^2))/2
  shaft_speed: 40 rpm             # assumed
  crank_speed: 20 rpm             # assumed
  crank_start: 0 deg              # assumed
  driving_fork_length: fork_length
  driven_fork_length: fork_length
  steel: 7850 kg/m^3
  reach: rocker_length + shaft_length             # from H to F
  height: crank_length + 0.95*fork_length         # of the shafts above the bed
  u: fork_length/120                              # the unit in which details are drawn

tolerances:
  driving_fork_length: 0.1 mm
  barrel_length: 0.1 mm
  driven_fork_length: 0.1 mm
  spacing: 0.1 mm
  crank_length: 0.1 mm
  rocker_length: 0.1 mm
  shaft_length: 0.1 mm

bodies:
  ground:
    points: {H: [0, 0, 0], A: [spacing, rocker_length, 0]}
    color: &frame "#46556a"
    shapes:
      # The bed, on two skids
      - box: [spacing + 190*u, reach + 130*u, 10*u]
        at: [spacing/2, reach/2 - 85*u, -height - 5*u]
        color: "#8793a3"
      - {box: [36*u, reach + 190*u, 30*u], at: [-70*u, reach/2 - 70*u, -height - 25*u]}
      - {box: [36*u, reach + 190*u, 30*u], at: [spacing + 70*u, reach/2 - 70*u, -height - 25*u]}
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

  crank:
    points: {A: [0, 0, 0], B: [crank_length, 0, 0]}
    pose: {position: [spacing, rocker_length, 0], rotation: {axis: -y, angle: crank_start}}
    density: steel
    color: &lever "#f0a22e"
    shapes:
      - {cylinder: 11*u, from: [0, -119*u, 0], to: [0, -18*u, 0], color: &bright "#c9ced6"}
      - {cylinder: [18*u, 34*u, 11*u], axis: y, at: [0, -96*u, 0], color: &brass "#c79a4b"}
      - {link: [48*u, 18*u, crank_length], axis: y, at: [crank_length/2, -9*u, 0]}
      - {cylinder: 21*u, bore: 11*u, from: B, to: [crank_length, 0.42*shaft_length, 0]}

  driven_shaft:
    points: {B: [0, 0, 0], C: [0, shaft_length, 0]}
    pose:
      position: [spacing + crank_length*cos(crank_start), rocker_length, crank_length*sin(crank_start)]
      rotation: {axis: y, angle: 90 deg}
    density: steel
    color: *bright
    shapes:
      - {cylinder: 11*u, from: [0, 4*u, 0], to: [0, shaft_length - 38*u, 0]}
      - &collar {cylinder: [17*u, 10*u, 11*u], axis: y, at: [0, 0.42*shaft_length + 7*u, 0], color: *brass}
      - &clevis {box: [30*u, 14*u, 46*u], at: [0, shaft_length - 31*u, 0]}
      - &upper_cheek {box: [30*u, 14*u, 10*u], at: [0, shaft_length - 17*u, 18*u]}
      - &lower_cheek {box: [30*u, 14*u, 10*u], at: [0, shaft_length - 17*u, -18*u]}
      - &upper_eye {cylinder: [17*u, 10*u, 7*u], at: [0, shaft_length, 18*u]}
      - &lower_eye {cylinder: [17*u, 10*u, 7*u], at: [0, shaft_length, -18*u]}
      - &pin {cylinder: [7*u, 54*u], at: [0, shaft_length, 0], color: *brass}

  driven_fork:
    points: {C: [0, 0, 0], D: [driven_fork_length, 0, 0]}
    pose:
      position: [spacing + crank_length*cos(crank_start), reach, crank_length*sin(crank_start)]
      rotation: [90 deg, 0, 90 deg]
    density: steel
    color: &fork "#2f6fc4"
    shapes:
      - &eye {cylinder: [16*u, 22*u, 7*u]}
      - {box: [24*u, 22*u], from: [10*u, 0, 0], to: [driven_fork_length - 97*u, 0, 0]}
      - extrusion: &bow
          thickness: 22*u
          outline: [
            [-10*u, 67*u], [-38*u, 67*u], [-48.9*u, 66*u], [-59.5*u, 63*u], [-69.5*u, 58*u],
            [-78.5*u, 51.3*u], [-86.3*u, 43.1*u], [-92.6*u, 33.5*u], [-97.2*u, 22.9*u], [-100*u, 11.6*u],
            [-101*u, 0], [-100*u, -11.6*u], [-97.2*u, -22.9*u], [-92.6*u, -33.5*u], [-86.3*u, -43.1*u],
            [-78.5*u, -51.3*u], [-69.5*u, -58*u], [-59.5*u, -63*u], [-48.9*u, -66*u], [-38*u, -67*u],
            [-10*u, -67*u], [-10*u, -53*u], [-38*u, -53*u], [-47.4*u, -52*u], [-56.4*u, -49*u],
            [-64.7*u, -44.1*u], [-71.9*u, -37.5*u], [-77.9*u, -29.4*u], [-82.3*u, -20.3*u], [-85.1*u, -10.3*u],
            [-86*u, 0], [-85.1*u, 10.3*u], [-82.3*u, 20.3*u], [-77.9*u, 29.4*u], [-71.9*u, 37.5*u],
            [-64.7*u, 44.1*u], [-56.4*u, 49*u], [-47.4*u, 52*u], [-38*u, 53*u], [-10*u, 53*u]]
        at: D
      - {cylinder: [16*u, 18*u, 7*u], axis: y, at: D, offset: [0, 60*u, 0]}
      - {cylinder: [16*u, 18*u, 7*u], axis: y, at: D, offset: [0, -60*u, 0]}

  barrel:
    points: {E: [-barrel_length/2, 0, 0], D: [barrel_length/2, 0, 0], centre: [0, 0, 0]}
    pose:
      position: [0.7*(spacing + crank_length*cos(crank_start)), reach + 0.7*fork_length, 0.5*crank_length*sin(crank_start)]
      rotation: &slant {axis: z, angle: 30 deg}
    density: steel
    color: "#dfe3e8"
    shapes:
      - {cylinder: [42*u, barrel_length + 52*u, 39*u], axis: x}
      - {cylinder: [42*u, 4*u], axis: x, at: E, offset: [-28*u, 0, 0]}
      # The lid and its knob
      - {cylinder: [45*u, 6*u], axis: x, at: D, offset: [29*u, 0, 0], color: &hoop "#d2452f"}
      - {cone: [7*u, 12*u, 12*u], axis: x, at: D, offset: [38*u, 0, 0], color: *brass}
      # Two hoops, each with a pair of pins
      - {cylinder: [46*u, 26*u, 42*u], axis: x, at: E, color: *hoop}
      - {cylinder: [46*u, 26*u, 42*u], axis: x, at: D, color: *hoop}
      - {cylinder: [7*u, 28*u], axis: y, at: E, offset: [0, 59*u, 0], color: *brass}
      - {cylinder: [7*u, 28*u], axis: y, at: E, offset: [0, -59*u, 0], color: *brass}
      - {cylinder: [7*u, 28*u], at: D, offset: [0, 0, 59*u], color: *brass}
      - {cylinder: [7*u, 28*u], at: D, offset: [0, 0, -59*u], color: *brass}

  driving_fork:
    points: {F: [0, 0, 0], E: [driving_fork_length, 0, 0]}
    pose: {position: [0, reach, 0], rotation: *slant}
    density: steel
    color: *fork
    shapes:
      - *eye
      - {box: [24*u, 22*u], from: [10*u, 0, 0], to: [driving_fork_length - 97*u, 0, 0]}
      - {extrusion: *bow, at: E}
      - {cylinder: [16*u, 18*u, 7*u], axis: y, at: E, offset: [0, 60*u, 0]}
      - {cylinder: [16*u, 18*u, 7*u], axis: y, at: E, offset: [0, -60*u, 0]}

  driving_shaft:
    points: {G: [0, 0, 0], F: [0, shaft_length, 0]}
    pose: {position: [0, rocker_length, 0]}
    density: steel
    color: *bright
    shapes:
      - {cylinder: 11*u, from: [0, -rocker_length - 19*u, 0], to: [0, shaft_length - 38*u, 0]}
      - {cylinder: [18*u, 34*u, 11*u], axis: y, at: [0, 4*u - rocker_length, 0], color: *brass}
      - *collar
      - *clevis
      - *upper_cheek
      - *lower_cheek
      - *upper_eye
      - *lower_eye
      - *pin

  rocker:
    points: {H: [0, 0, 0], G: [0, rocker_length, 0]}
    density: steel
    color: *lever
    shapes:
      - {cylinder: [36*u, 14*u], at: [0, 0, -59*u]}
      - {link: [56*u, 12*u], from: [0, -115*u, -46*u], to: [0, rocker_length + 0.3*shaft_length, -46*u]}
      - {box: [30*u, 0.3*shaft_length, 24*u], at: G, offset: [0, 0.21*shaft_length, -28*u]}
      - {cylinder: 21*u, bore: 11*u, from: G, to: [0, rocker_length + 0.42*shaft_length, 0]}
      # The shaft's motor rides on the rocker. Its mass is left out.
      - {box: [50*u, 80*u, 14*u], at: [0, -85*u, -33*u], color: *motor, density: 0}
      - {revolved: *motor_body, axis: y, at: [0, -85*u, 0], color: *motor, density: 0}
      - {box: [30*u, 36*u, 16*u], at: [0, -75*u, 38*u], color: *motor, density: 0}

joints:
  A: {type: revolute, bodies: [ground, crank], axis: -y}
  B: {type: revolute, bodies: [crank, driven_shaft], axis: y, ref: [x, z]}
  C: {type: revolute, bodies: [driven_shaft, driven_fork], axis: z, ref: [y, x]}
  D: {type: revolute, bodies: [driven_fork, barrel], axis: [y, z], ref: [x, -x]}
  E: {type: revolute, bodies: [barrel, driving_fork], axis: y}
  F: {type: revolute, bodies: [driving_fork, driving_shaft], axis: z, ref: [x, y]}
  G: {type: revolute, bodies: [rocker, driving_shaft], axis: y}     # zero when F's pin is upright
  H: {type: revolute, bodies: [ground, rocker], axis: z}            # zero when the rocker points along +y

drives:
  shaft_motor: {joint: G, speed: shaft_speed}
  crank_motor: {joint: A, speed: crank_speed, start: crank_start}

measures:
  rocker_swing: range(H.position)
  peak_shaft_torque: max(abs(shaft_motor.effort))
  peak_crank_torque: max(abs(crank_motor.effort))
  peak_power: max(shaft_motor.power + crank_motor.power)
  peak_fork_load: max(max(E.force, D.force))
  peak_barrel_acceleration: max(sqrt(barrel.centre.ax^2 + barrel.centre.ay^2 + barrel.centre.az^2))

# The publication's design equations. It calls both the spacing and the reach l_0, and measures the rocker
# from +x, so its angles exceed H.position by 90 deg. Each check runs with the crank held where it holds.
formulas:
  far: spacing + crank_length                     # C's x with the crank at 0 deg,
  near: spacing - crank_length                    # and at 180 deg
  bent: reach + fork_length                       # a shaft with its fork in line
  straight: fork_length + barrel_length
  misread: fork_length + crank_length             # printed for `straight` in equations 40 to 50
  eq33: acos((far^2 + bent^2 + reach^2 - straight^2)/(2*hypot(far, bent)*reach)) + atan2(bent, far) - 90 deg
  eq25: acos((far^2 + reach^2 + bent^2 - straight^2)/(2*hypot(far, reach)*bent)) + atan2(reach, far) - 90 deg
  eq43: acos((near^2 + bent^2 + reach^2 - straight^2)/(2*hypot(near, bent)*reach)) + atan2(bent, near) - 90 deg
  eq49: acos((near^2 + reach^2 + bent^2 - straight^2)/(2*hypot(near, reach)*bent)) + atan2(reach, near) - 90 deg
  printed43: 2*acos((near^2 + bent^2 + reach^2 - misread^2)/(2*hypot(near, bent)*reach)) - 90 deg
  printed49: >-
    acos((near^2 + reach^2 + bent^2 - misread^2)/(2*hypot(near, reach)*bent)) + atan2(reach, near) - 90 deg
  eq6: sqrt((fork_length + sqrt(barrel_length^2 - crank_length^2))^2 - fork_length^2)
  eq7: sqrt(barrel_length^2 + 2*fork_length^2 + crank_length^2)

checks:
  eq 33, crank 0°, G 0°:
    set: &crank_at_0 {crank_start: 0 deg, crank_speed: 0, shaft_speed: 60 rpm}
    output: initial(H.position)
    equals: eq33
    within: 1e-11 rad
  eq 25, crank 0°, G 90°:
    set: *crank_at_0
    output: at(H.position, 0.25 s)
    equals: eq25
    within: 1e-11 rad
  eq 43, crank 180°, G 0°:
    set: &crank_at_180 {crank_start: 180 deg, crank_speed: 0, shaft_speed: 60 rpm}
    output: initial(H.position)
    equals: eq43
    printed: printed43
    within: 1e-11 rad
    note: It is printed with l_KP for l_PC, and with its arccosine again where equation 39 belongs.
  eq 49, crank 180°, G 90°:
    set: *crank_at_180
    output: at(H.position, 0.25 s)
    equals: eq49
    printed: printed49
    within: 1e-11 rad
    note: It is printed with l_KP for l_PC.
  eq 6, greatest distance:
    set:
      crank_start: 90 deg
      crank_speed: 0
      shaft_speed: 60 rpm
      spacing: sqrt((fork_length + barrel_length)^2 - fork_length^2 - crank_length^2)
    output: max(driven_shaft.C.x - driving_shaft.F.x)
    equals: sqrt(straight^2 - fork_length^2 - crank_length^2)
    printed: eq6
    note: Equations 6 and 7 are inexact. At the corrected distances the shafts just come parallel.
  eq 7, least distance:
    set:
      crank_start: 90 deg
      crank_speed: 0
      shaft_speed: 60 rpm
      spacing: sqrt(barrel_length^2 + 2*fork_length^2 - crank_length^2)
    output: min(driven_shaft.C.x - driving_shaft.F.x)
    equals: sqrt(barrel_length^2 + 2*fork_length^2 - crank_length^2)
    printed: eq7
  eq 35, swing, crank 0°:
    set: *crank_at_0
    output: rocker_swing
    equals: 2*abs(eq25 - eq33)
    kind: estimate
  eq 14, swing, crank 90°:
    set: {crank_start: 90 deg, crank_speed: 0, shaft_speed: 60 rpm}
    output: rocker_swing
    equals: 2*asin(abs(eq6 - eq7)/(2*reach))
    kind: estimate
  eq 50, swing, crank 180°:
    set: *crank_at_180
    output: rocker_swing
    equals: 2*abs(eq43 - eq49)
    printed: 2*abs(printed43 - printed49)
    kind: estimate
