format: 1
name: Needle drive, class 876
description: >-
  The six-bar that moves the needle of a flat-seam sewing machine. From Gorobets, Manoilenko and Sysenko,
  "The question of synthesis multi-link mechanism with a massive slave link", 2017.
gravity: [0, -9.81, 0]

# Assumed: the branch (B left of O2, D below C), the speed, all shapes, and steel parts.
parameters:
  O1A: 12 mm
  AB: 175 mm
  O2B: 21.3 mm
  O2C: 27.5 mm
  CD: 19 mm
  a1: 16 mm                       # the rocker turns about (a1, h)
  a2: 22 mm                       # the needle bar slides on x = a1 + a2
  h: 175 mm
  U: 180 deg                      # from O2B to O2C, anticlockwise
  speed: 3000 rpm

bodies:
  ground:
    points: {O1: [0, 0], O2: [a1, h], guide: [a1 + a2, 0]}
    color: '#d8d3c6'
    shapes:
      - {box: [150 mm, 8 mm, 70 mm], at: [30 mm, -O1A - 16 mm, -8 mm], color: '#3d464e'}
      - extrusion:
          - [-30 mm, -O1A - 12 mm]
          - [95 mm, -O1A - 12 mm]
          - [95 mm, 0.2*h]
          - [22 mm, 0.2*h]
          - [14 mm, 0.25*h]
          - [14 mm, 0.47*h]
          - [22 mm, 0.52*h]
          - [62 mm, 0.52*h]
          - [68 mm, 0.56*h]
          - [68 mm, 1.1*h]
          - [56 mm, 1.17*h]
          - [-14 mm, 1.17*h]
          - [-30 mm, 1.08*h]
        thickness: 8 mm
        at: [0, 0, -25 mm]
      - {cylinder: [9 mm, 8 mm, 4.1 mm], at: O1, offset: [0, 0, -18 mm], color: '#5b6670'}
      - {cylinder: [7 mm, 12 mm], at: O2, offset: [0, 0, -16 mm], color: '#5b6670'}
      - {cylinder: [2.9 mm, 10 mm], at: O2, offset: [0, 0, -7 mm], color: '#c9ced3'}
      - {cylinder: [5 mm, 16 mm, 2.6 mm], at: guide, offset: [0, h - CD - 42 mm, 7 mm], axis: y, color: '#5b6670'}
      - {box: [6 mm, 12 mm, 25 mm], at: guide, offset: [0, h - CD - 42 mm, -9.5 mm], color: '#5b6670'}
      - extrusion: [[-16 mm, -28 mm], [55 mm, -28 mm], [55 mm, 14 mm], [-16 mm, 14 mm]]
        holes: [[[-2 mm, -2 mm], [2 mm, -2 mm], [2 mm, 2 mm], [-2 mm, 2 mm]]]
        thickness: 2 mm
        at: [a1 + a2, 0.2*h, 7 mm]
        axis: -y
        color: '#aab2b9'
  crank:
    points: {O1: [0, 0], A: [O1A, 0]}
    density: 7850 kg/m^3
    color: '#d9622b'
    shapes:
      - {cylinder: [O1A + 6 mm, 5 mm], at: [0, 0, -10.5 mm]}
      - {cylinder: 4 mm, from: [0, 0, -36 mm], to: [0, 0, -13 mm], color: '#c9ced3'}
      - {cylinder: [2.9 mm, 11 mm], at: A, offset: [0, 0, -2.5 mm], color: '#c9ced3'}
  rod:
    points: {A: [0, 0], B: [AB, 0]}
    near: {A: [O1A, 0], B: [a1 - O2B, h]}
    density: 7850 kg/m^3
    color: '#1f6fb2'
    shapes:
      - {box: [5 mm, 2.5 mm], from: [4 mm, 0], to: [AB - 3 mm, 0]}
      - {cylinder: [6 mm, 4 mm, 3 mm], at: A}
      - {cylinder: [4.5 mm, 4 mm, 2 mm], at: B}
  rocker:
    points: {O2: [0, 0], B: [-O2B, 0], C: [-O2C*cos(U), -O2C*sin(U)]}
    near: {O2: [a1, h], B: [a1 - O2B, h]}
    density: 7850 kg/m^3
    color: '#1a9478'
    shapes:
      - {cylinder: [7.5 mm, 6 mm, 3 mm], offset: [0, 0, -6 mm]}
      - {link: [7 mm, 4 mm], from: [-7 mm, 0], to: B, offset: [0, 0, -6 mm]}
      - {link: [7 mm, 4 mm], from: [-7 mm*cos(U), -7 mm*sin(U)], to: C, offset: [0, 0, -6 mm]}
      - {cylinder: [1.9 mm, 7 mm], at: B, offset: [0, 0, -0.5 mm], color: '#c9ced3'}
      - {cylinder: [1.9 mm, 7 mm], at: C, offset: [0, 0, -0.5 mm], color: '#c9ced3'}
  link:
    points: {C: [0, 0], D: [CD, 0]}
    near: {C: [a1 - O2C*cos(U), h - O2C*sin(U)], D: [a1 + a2, h - O2C*sin(U) - CD]}
    density: 7850 kg/m^3
    color: '#6b5bb5'
    shapes:
      - {box: [4 mm, 2.5 mm], from: [2.5 mm, 0], to: [CD - 2.5 mm, 0]}
      - {cylinder: [4 mm, 4 mm, 2 mm], at: C}
      - {cylinder: [4 mm, 4 mm, 2 mm], at: D}
  needle:
    points: {D: [0, 0], tip: [0, CD - 0.8*h, 7 mm]}
    near: {D: [a1 + a2, h - O2C*sin(U) - CD]}
    density: 7850 kg/m^3
    color: '#c9ced3'
    shapes:
      - {cylinder: 2.5 mm, from: [0, 6 mm, 7 mm], to: [0, CD - 0.8*h + 32 mm, 7 mm]}
      - {box: [8 mm, 9 mm, 8 mm], at: [0, 0, 7.5 mm], color: '#c79a13'}
      - {cylinder: [1.9 mm, 7 mm], at: [0, 0, 0.5 mm]}
      - {cylinder: [4 mm, 7 mm], at: tip, offset: [0, 31 mm, 0], axis: y, color: '#c79a13'}
      - {cylinder: [0.7 mm, 23 mm], at: tip, offset: [0, 16.5 mm, 0], axis: y}
      - {cone: [0.7 mm, 5 mm], at: tip, offset: [0, 2.5 mm, 0], axis: -y}

joints:
  O1: {type: revolute, bodies: [ground, crank], axis: z}
  A: {type: revolute, bodies: [crank, rod], axis: z}
  B: {type: revolute, bodies: [rod, rocker], axis: z}
  O2: {type: revolute, bodies: [ground, rocker], axis: z}
  C: {type: revolute, bodies: [rocker, link], axis: z}
  D: {type: revolute, bodies: [link, needle], axis: z}
  slide: {type: prismatic, bodies: [ground, needle], at: [guide, D], axis: y}

drives:
  motor: {joint: O1, speed: speed}

measures:
  stroke: range(slide.position)
  peak_acceleration: max(abs(slide.acceleration_analogue))      # of d²y/dφ², which the publication minimises

formulas:
  dx: O1A*cos(O1.position) - a1   # from O2 to A
  dy: O1A*sin(O1.position) - h
  psi: atan2(-dy, -dx) - acos((dx^2 + dy^2 + O2B^2 - AB^2)/(2*hypot(dx, dy)*O2B))
  rod_x: -O2B*cos(psi) - dx       # from A to B
  rod_y: -O2B*sin(psi) - dy
  psi_rate: >-
    O1A*(rod_y*cos(O1.position) - rod_x*sin(O1.position))/(O2B*(rod_x*sin(psi) - rod_y*cos(psi)))
  lean: a2 + O2C*cos(psi + U)     # from C to D
  drop: sqrt(CD^2 - lean^2)

checks:
  hinged dyad:
    output: O2.position
    equals: psi
  hinged dyad's rate:
    output: O2.velocity_analogue
    equals: psi_rate
  sliding dyad:
    output: slide.position
    equals: h - O2C*sin(psi + U) - drop
  sliding dyad's rate:
    output: slide.velocity_analogue
    equals: -O2C*psi_rate*(cos(psi + U) + lean*sin(psi + U)/drop)
