format: 1
name: Hydropulsator
description: >-
  The planar six-bar that drives the piston of a fatigue-testing machine. From Akan, "Kinematics of a
  hydropulsator mechanism and design of its spur gearing", thesis, Satbayev University, 2019.
gravity: [0, -g, 0]

# Assumed: the assembly branch, that the resistance opposes the upward stroke only, the crank's mass, the
# inertias about x and y, and all shapes. Only the first two affect the motion or the balancing torque.
parameters:
  OA: 0.05 m
  AB: 0.28 m
  BC: 0.36 m
  CD: 0.35 m
  BD: 0.35 m
  DF: 0.39 m
  xC: -0.287 m
  yC: 0.2 m
  BN: 0.108 m                     # the rocker's centre of mass is this far from B towards C,
  NS: 0.072 m                     # then this far to the left
  rod_mass: 10 kg
  rocker_mass: 14 kg
  link_mass: 11 kg
  piston_mass: 2.2 kg
  crank_inertia: 0.08 kg*m^2
  rod_inertia: 0.36 kg*m^2
  rocker_inertia: 0.39 kg*m^2
  link_inertia: 0.39 kg*m^2
  resistance: 8.5 kN
  speed: 170 rpm
  g: 9.81 m/s^2
  corner: acos((BC^2 + CD^2 - BD^2)/(2*BC*CD))    # the rocker's angle at C
  mouth: DF + OA + yC + 0.02 m - 0.7*CD           # the height at which the cylinder is drawn
  floor: yC - CD - 0.02 m

bodies:
  ground:
    points: {O: [0, 0], C: [xC, yC]}
    color: '#5b6670'
    shapes:
      - {box: [0.3 m - xC, 0.03, 0.3], at: [xC/2 + 0.02 m, floor - 0.015 m, -0.05], color: '#3d464e'}
      - extrusion: [[xC - 0.08 m, floor], [xC + 0.08 m, floor], [xC + 0.035 m, yC], [xC - 0.035 m, yC]]
        thickness: 0.03
        at: [0, 0, -0.08]
      - {cylinder: [0.045, 0.06], at: C, offset: [0, 0, -0.07]}
      - {cylinder: [0.0155, 0.06], at: C, offset: [0, 0, -0.03], color: '#c9ced3'}
      - extrusion: [[-0.1, floor], [0.1, floor], [0.04, mouth + 0.2 m], [-0.04, mouth + 0.2 m]]
        thickness: 0.03
        at: [0, 0, -0.14]
      - {cylinder: [0.045, 0.06, 0.021], at: [0, 0, -0.135]}
      - {box: [0.05, 0.14, 0.122], at: [0, mouth + 0.11 m, -0.064]}
      - {cylinder: [0.038, 0.2, 0.029], at: [0, mouth + 0.1 m, 0.035], axis: y, color: '#9fc4dd', opacity: 0.45}
      - {cylinder: [0.048, 0.016, 0.029], at: [0, mouth, 0.035], axis: y}
      - {cylinder: [0.048, 0.016], at: [0, mouth + 0.2 m, 0.035], axis: y}
  crank:
    points: {O: [0, 0], A: [OA, 0]}
    mass: 16 kg
    inertia: [crank_inertia/2, crank_inertia/2, crank_inertia]
    color: '#d9622b'
    shapes:
      - {cylinder: [OA + 0.04 m, 0.03], at: [0, 0, -0.085]}
      - {cylinder: 0.02, from: [0, 0, -0.2], to: [0, 0, -0.067], color: '#c9ced3'}
      - {cylinder: [0.0135, 0.045], at: A, offset: [0, 0, -0.058], color: '#c9ced3'}
  rod:
    points: {A: [0, 0], B: [AB, 0]}
    near: {A: [OA, 0], B: [OA, AB]}
    mass: rod_mass
    com: [AB/2, 0]
    inertia: [rod_inertia/100, rod_inertia, rod_inertia]
    color: '#1f6fb2'
    shapes:
      - {box: [0.03, 0.016], from: [0.02, 0], to: [AB - 0.02 m, 0], offset: [0, 0, -0.05]}
      - {cylinder: [0.028, 0.024, 0.014], at: A, offset: [0, 0, -0.05]}
      - {cylinder: [0.028, 0.024, 0.014], at: B, offset: [0, 0, -0.05]}
  rocker:
    points: {C: [0, 0], B: [BC, 0], D: [CD*cos(corner), -CD*sin(corner)]}
    near: {C: [xC, yC], B: [OA, AB]}
    mass: rocker_mass
    com: [BC - BN, -NS]
    inertia: [rocker_inertia/2, rocker_inertia/2, rocker_inertia]
    color: '#1a9478'
    shapes:
      - {box: [0.034, 0.016], from: [0.018, 0], to: B, offset: [0, 0, -0.02]}
      - {box: [0.034, 0.016], from: [0.018 m*cos(corner), -0.018 m*sin(corner)], to: D, offset: [0, 0, -0.02]}
      - {box: [0.034, 0.016], from: B, to: D, offset: [0, 0, -0.02]}
      - {cylinder: [0.034, 0.028, 0.016], at: C, offset: [0, 0, -0.02]}
      - {cylinder: [0.03, 0.028], at: B, offset: [0, 0, -0.02]}
      - {cylinder: [0.03, 0.028], at: D, offset: [0, 0, -0.02]}
      - {cylinder: [0.0135, 0.064], at: B, offset: [0, 0, -0.034], color: '#c9ced3'}
      - {cylinder: [0.0135, 0.07], at: D, offset: [0, 0, 0.017], color: '#c9ced3'}
  link:
    points: {D: [0, 0], F: [DF, 0]}
    near: {D: [0, yC - 0.7*CD], F: [0, yC - 0.7*CD + DF]}
    mass: link_mass
    com: [DF/2, 0]
    inertia: [link_inertia/100, link_inertia, link_inertia]
    color: '#6b5bb5'
    shapes:
      - {box: [0.026, 0.016], from: [0.02, 0], to: [DF - 0.014 m, 0], offset: [0, 0, 0.035]}
      - {cylinder: [0.028, 0.022, 0.014], at: D, offset: [0, 0, 0.035]}
      - {cylinder: [0.021, 0.022, 0.01], at: F, offset: [0, 0, 0.035]}
  piston:
    points: {F: [0, 0]}
    near: {F: [0, yC - 0.7*CD + DF]}
    mass: piston_mass
    inertia: [0.005, 0.001, 0.005]
    color: '#c79a13'
    shapes:
      - {cylinder: 0.028, from: [0, 0.028, 0.035], to: [0, 0.19, 0.035]}
      - {link: [0.034, 0.008], from: F, to: [0, 0.03], offset: [0, 0, 0.018]}
      - {link: [0.034, 0.008], from: F, to: [0, 0.03], offset: [0, 0, 0.052]}
      - {cylinder: [0.0095, 0.048], at: [0, 0, 0.035], color: '#c9ced3'}

joints:
  O: {type: revolute, bodies: [ground, crank], axis: z}
  A: {type: revolute, bodies: [crank, rod], axis: z}
  B: {type: revolute, bodies: [rod, rocker], axis: z}
  C: {type: revolute, bodies: [ground, rocker], axis: z}
  D: {type: revolute, bodies: [rocker, link], axis: z}
  F: {type: revolute, bodies: [link, piston], axis: z}
  slide: {type: prismatic, bodies: [ground, piston], at: [O, F], axis: y}

drives:
  motor: {joint: O, speed: speed}

forces:
  load: {type: joint, joint: slide, value: 'if(slide.velocity > 0, -resistance, 0)'}

measures:
  stroke: range(slide.position)
  mean_torque: mean(motor.effort)
  peak_torque: max(abs(motor.effort))
  peak_power: max(motor.power)

# The thesis's vector loops: 2 is AB, 3 is BC, 4 is CD, 5 is DF, and 7 runs from A to C.
formulas:
  phi1: O.position
  l7: hypot(xC - OA*cos(phi1), yC - OA*sin(phi1))
  phi7: atan2(yC - OA*sin(phi1), xC - OA*cos(phi1))
  phi2: phi7 - acos((l7^2 + AB^2 - BC^2)/(2*l7*AB))
  phi3: phi7 + acos((l7^2 + BC^2 - AB^2)/(2*l7*BC))
  phi4: phi3 - pi - corner
  phi5: acos(-(xC + CD*cos(phi4))/DF)
  rate2: -OA*sin(phi1 - phi3)/(AB*sin(phi2 - phi3))
  rate3: OA*sin(phi1 - phi2)/(BC*sin(phi2 - phi3))
  # The power that each body takes from its weight and its inertia.
  rod_power: rod_mass*(rod.com.ax*rod.com.vx + (rod.com.ay + g)*rod.com.vy) + rod_inertia*rod.alphaz*rod.wz
  rocker_power: >-
    rocker_mass*(rocker.com.ax*rocker.com.vx + (rocker.com.ay + g)*rocker.com.vy)
    + rocker_inertia*rocker.alphaz*rocker.wz
  link_power: >-
    link_mass*(link.com.ax*link.com.vx + (link.com.ay + g)*link.com.vy) + link_inertia*link.alphaz*link.wz
  piston_power: piston_mass*(slide.acceleration + g)*slide.velocity + resistance*max(slide.velocity, 0)

checks:
  eq 1.7, rod:
    output: rod.B.x
    equals: OA*cos(phi1) + AB*cos(phi2)
  eq 1.12, rod's centre:
    output: rod.com.y
    equals: OA*sin(phi1) + AB/2*sin(phi2)
  rocker's centre:
    output: rocker.com.y
    equals: OA*sin(phi1) + AB*sin(phi2) + BN*sin(phi3) + NS*sin(phi3 + 90 deg)
  piston:
    output: slide.position
    equals: yC + CD*sin(phi4) + DF*sin(phi5)
  eq 1.15, rod's rate:
    output: rod.wz
    equals: speed*rate2
  eq 1.16, rocker's rate:
    output: C.velocity
    equals: speed*rate3
  piston's velocity:
    output: slide.velocity
    equals: speed*rate3*CD*sin(phi5 - phi4)/sin(phi5)
  virtual power:
    output: motor.effort
    equals: (rod_power + rocker_power + link_power + piston_power)/speed
  mean torque:
    output: mean_torque
    equals: sign(speed)*resistance*stroke/(2*pi)
    within: 1e-8 N*m
