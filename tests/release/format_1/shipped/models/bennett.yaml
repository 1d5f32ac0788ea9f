# Bennett, "A new mechanism". Four skew hinges make a loop that moves, because opposite links are alike and
# each link's length is in proportion to the sine of its twist.
format: 1
name: Bennett linkage
description: The spatial four-bar, which moves although three of its equations are redundant.
gravity: [0, 0, -9.81]

parameters:
  b: 300 mm                       # of the ground and the coupler
  beta: 90 deg                    # their twist
  alpha: 30 deg                   # the twist of the two cranks
  a: b*sin(alpha)/sin(beta)       # their length
  crank_speed: 20 rpm
  crank_start: 70 deg
  u: b/300                        # the unit in which details are drawn

# Each link runs along its x axis, the common normal of its hinges. The bars are staggered along the hinges,
# so that they pass each other where the loop folds flat.
bodies:
  ground:
    points: {D: [-b, 0, 0], A: [0, 0, 0]}
    color: "#46556a"
    shapes:
      - {cylinder: 8*u, from: &seat [-b, 60*u*sin(beta), 60*u*cos(beta)], to: [0, 0, -60*u]}
      - {cylinder: [13*u, 26*u], at: *seat, axis: &hinge_D [0, sin(beta), cos(beta)]}
      - {cylinder: 5*u, from: D, to: *seat, color: &brass "#c79a4b"}
      - {cylinder: 5*u, from: A, to: [0, 0, -60*u], color: *brass}
      - {cone: 24*u, top_radius: 13*u, from: [0, 0, -220*u], to: [0, 0, -47*u]}
      - {link: [150*u, 12*u], from: [0, 0, -226*u], to: [-b, 0, -226*u], color: "#8793a3"}
  crank:
    points: {A: [0, 0, 0], B: [a, 0, 0]}
    pose: {rotation: crank_start}
    density: &steel 7850 kg/m^3
    color: "#f0a22e"
    shapes: &crank
      - {cylinder: 7*u, from: [9*u, 0, -15*u], to: [a - 9*u, -15*u*sin(alpha), 15*u*cos(alpha)]}
      - {cylinder: [13*u, 26*u, 5*u], at: [0, 0, -15*u]}
      - {cylinder: [13*u, 26*u, 5*u], at: [a, -15*u*sin(alpha), 15*u*cos(alpha)], axis: &far [0, -sin(alpha), cos(alpha)]}
  coupler:
    points: {B: [0, 0, 0], C: [b, 0, 0], middle: [b/2, 0, 0]}
    near: {B: [a*cos(crank_start), a*sin(crank_start), 0], C: [-b, 0, 0]}
    density: *steel
    color: "#d2452f"
    shapes:
      - {cylinder: 8*u, from: [0, 0, 60*u], to: &eye [b, 60*u*sin(beta), -60*u*cos(beta)]}
      - {cylinder: [13*u, 26*u], at: [0, 0, 60*u]}
      - {cylinder: [13*u, 26*u], at: *eye, axis: &hinge_C [0, -sin(beta), cos(beta)]}
      - {cylinder: 5*u, from: B, to: [0, 0, 47*u], color: *brass}
      - {cylinder: 5*u, from: C, to: [b, 47*u*sin(beta), -47*u*cos(beta)], color: *brass}
  follower:
    points: {C: [0, 0, 0], D: [a, 0, 0]}
    near: {D: [-b, 0, 0]}
    density: *steel
    color: "#2f6fc4"
    shapes: *crank

joints:
  A: {type: revolute, bodies: [ground, crank], axis: z}
  B: {type: revolute, bodies: [crank, coupler], axis: [*far, z]}
  C: {type: revolute, bodies: [coupler, follower], axis: [*hinge_C, z]}
  D: {type: revolute, bodies: [follower, ground], axis: [*far, *hinge_D]}

drives:
  motor: {joint: A, speed: crank_speed, start: crank_start}

measures:
  peak_torque: max(abs(motor.effort))
  peak_speed_ratio: max(abs(D.velocity_analogue))

checks:
  half_angles:
    output: sin((beta - alpha)/2)*sin(A.position/2)*sin(B.position/2)
    equals: sin((beta + alpha)/2)*cos(A.position/2)*cos(B.position/2)
    note: tan(A/2)·tan(B/2) = sin((β + α)/2)/sin((β − α)/2), without its poles.
  opposite_angles:
    output: sin(C.position)
    equals: -sin(A.position)
  output_speed:
    output: D.velocity_analogue
    equals: (cos(alpha) - cos(beta))/(1 - cos(alpha)*cos(beta) + sin(alpha)*sin(beta)*cos(A.position))
