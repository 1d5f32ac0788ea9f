# Paul Schatz's linkage, as in the Turbula mixer. It has six revolute joints, so the Somov–Malyshev count
# gives it a mobility of 0; it moves only because of its proportions, and locks when a length is off:
#
#   oloid check turbula --set "barrel_length=120.1 mm"
#
# The joints are named as in tumbling-machine. Assumed: the size, the speed, every shape and steel parts.
format: 1
name: Turbula
description: The six-link Schatz mixer, which moves only while its lengths are exact.
gravity: [0, 0, -9.81]

parameters:
  fork_length: 120 mm
  driving_fork_length: fork_length
  barrel_length: fork_length
  driven_fork_length: fork_length
  spacing: sqrt(3)*fork_length
  shaft_speed: 40 rpm
  steel: 7850 kg/m^3
  u: fork_length/120              # the unit in which details are drawn

tolerances:
  driving_fork_length: 0.1 mm
  barrel_length: 0.1 mm
  driven_fork_length: 0.1 mm
  spacing: 0.1 mm

bodies:
  ground:
    points: {G: [0, -80*u, 0], B: [spacing, -80*u, 0]}
    color: "#46556a"
    shapes:
      - {box: [spacing + 190*u, 250*u, 10*u], at: [spacing/2, -115*u, -145*u], color: "#8793a3"}
      - {box: [36*u, 310*u, 30*u], at: [-70*u, -100*u, -165*u]}
      - {box: [36*u, 310*u, 30*u], at: [spacing + 70*u, -100*u, -165*u]}
      # The housing of the drive, with a bearing for each shaft
      - {box: [spacing + 40*u, 80*u, 90*u], at: [spacing/2, -165*u, -95*u]}
      - {link: [110*u, 110*u, spacing], axis: y, at: [spacing/2, -165*u, 0], color: "#2a8c82"}
      - {cylinder: [34*u, 8*u, 11*u], axis: y, at: G, offset: [0, -26*u, 0], color: &bearing "#f0a22e"}
      - {cylinder: [34*u, 8*u, 11*u], axis: y, at: B, offset: [0, -26*u, 0], color: *bearing}
      - {cylinder: [21*u, 36*u, 11*u], axis: y, at: G, offset: [0, -4*u, 0], color: *bearing}
      - {cylinder: [21*u, 36*u, 11*u], axis: y, at: B, offset: [0, -4*u, 0], color: *bearing}

  driven_shaft:
    points: {B: [0, -80*u, 0], C: [0, 0, 0]}
    pose: {position: [spacing, 0, 0], rotation: {axis: y, angle: 90 deg}}
    density: steel
    color: &bright "#c9ced6"
    shapes: &shaft
      - {cylinder: 11*u, from: [0, -108*u, 0], to: [0, -38*u, 0]}
      - {box: [30*u, 14*u, 46*u], at: [0, -31*u, 0]}
      - {box: [30*u, 14*u, 10*u], at: [0, -17*u, 18*u]}
      - {box: [30*u, 14*u, 10*u], at: [0, -17*u, -18*u]}
      - {cylinder: [17*u, 10*u, 7*u], at: [0, 0, 18*u]}
      - {cylinder: [17*u, 10*u, 7*u], at: [0, 0, -18*u]}
      - {cylinder: [7*u, 54*u], color: &brass "#c79a4b"}

  driven_fork:
    points: {C: [0, 0, 0], D: [driven_fork_length, 0, 0]}
    pose: {position: [spacing, 0, 0], rotation: [90 deg, 0, 90 deg]}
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
      position: [0.75*spacing, 0.75*fork_length, 0]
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
    pose: {rotation: *slant}
    density: steel
    color: *fork
    shapes:
      - *eye
      - {box: [24*u, 22*u], from: [10*u, 0, 0], to: [driving_fork_length - 97*u, 0, 0]}
      - {extrusion: *bow, at: E}
      - {cylinder: [16*u, 18*u, 7*u], axis: y, at: E, offset: [0, 60*u, 0]}
      - {cylinder: [16*u, 18*u, 7*u], axis: y, at: E, offset: [0, -60*u, 0]}

  driving_shaft:
    points: {G: [0, -80*u, 0], F: [0, 0, 0]}
    density: steel
    color: *bright
    shapes: *shaft

joints:
  B: {type: revolute, bodies: [ground, driven_shaft], axis: y, ref: [x, z]}
  C: {type: revolute, bodies: [driven_shaft, driven_fork], axis: z, ref: [y, x]}
  D: {type: revolute, bodies: [driven_fork, barrel], axis: [y, z], ref: [x, -x]}
  E: {type: revolute, bodies: [barrel, driving_fork], axis: y}
  F: {type: revolute, bodies: [driving_fork, driving_shaft], axis: z, ref: [x, y]}
  G: {type: revolute, bodies: [ground, driving_shaft], axis: y}     # zero when F's pin is upright

drives:
  shaft_motor: {joint: G, speed: shaft_speed}

measures:
  peak_shaft_torque: max(abs(shaft_motor.effort))
  peak_barrel_acceleration: max(sqrt(barrel.centre.ax^2 + barrel.centre.ay^2 + barrel.centre.az^2))

checks:
  driven_speed:
    output: B.velocity_analogue
    equals: -2/(1 + 3*sin(G.position)^2)
    note: The driven shaft turns backwards, at between half and twice the driving shaft's speed.
  fork_angle:
    output: sin(F.position)
    equals: sqrt(3)/2*cos(G.position)
  barrel_angle:
    output: cos(E.position)
    equals: (1 - 3*sin(G.position)^2)/(1 + 3*sin(G.position)^2)
