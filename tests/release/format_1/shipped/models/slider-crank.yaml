format: 1
name: Offset slider-crank
description: >-
  A crank, a rod and a slider on an offset guide. The checks are the formulas of Akopyan, "Synthesis of
  slider-crank mechanisms with limits on the links' extreme velocities and accelerations", 1974.
gravity: [0, -9.81, 0]

# The sizes, masses and speed are assumed. The publication's example is
# --set a=0.4597 --set b=2.2986 --set offset=0.8827
parameters:
  a: 50 mm                        # crank
  b: 4*a                          # rod
  offset: 20 mm                   # of the guide, from the crank's axis
  speed: 170 rpm
  pin: a/8                        # a pin's radius, which sizes what is drawn
  floor: min(-a, offset) - 9*pin

bodies:
  ground:
    points: {O: [0, 0], guide: [0, offset]}
    color: '#5b6670'
    shapes:
      - {box: [b + 2*a + 14*pin, 2*pin, 16*pin], at: [b/2 + pin, floor - pin, -3*pin], color: '#3d464e'}
      - extrusion: [[-6*pin, floor], [6*pin, floor], [3*pin, 0], [-3*pin, 0]]
        thickness: 3*pin
        at: [0, 0, -7.5*pin]
      - {cylinder: [3.2*pin, 4*pin, 1.5*pin], at: [0, 0, -7.5*pin]}
      # Two rails, with room for the rod between them
      - {box: [2*a + 16*pin, pin, 1.6*pin], at: [b - pin, offset - 3*pin, 2*pin], color: '#aab2b9'}
      - {box: [2*a + 16*pin, pin, 1.6*pin], at: [b - pin, offset - 3*pin, -2*pin], color: '#aab2b9'}
      - {box: [2*pin, 1.4*pin], from: [b - a, floor, 2*pin], to: [b - a, offset - 3.5*pin, 2*pin]}
      - {box: [2*pin, 1.4*pin], from: [b - a, floor, -2*pin], to: [b - a, offset - 3.5*pin, -2*pin]}
      - {box: [2*pin, 5.4*pin], from: [b + a, floor], to: [b + a, offset - 3.5*pin]}
  crank:
    points: {O: [0, 0], A: [a, 0]}
    mass: 1 kg
    com: [a/2, 0]
    inertia: [1e-4, 3e-4, 3e-4]
    color: '#d9622b'
    shapes:
      - {link: [5*pin, 2*pin], from: O, to: A, offset: [0, 0, -4*pin]}
      - {cylinder: 1.45*pin, from: [0, 0, -10.5*pin], to: [0, 0, -2.8*pin], color: '#c9ced3'}
      - {cylinder: 0.95*pin, from: [a, 0, -4*pin], to: [a, 0, 1.5*pin], color: '#c9ced3'}
  rod:
    points: {A: [0, 0], B: [b, 0]}
    near: {A: [a, 0], B: [a + b, offset]}
    mass: 0.3 kg
    com: [b/2, 0]
    inertia: [0.3 kg*pin^2/2, 0.3 kg*b^2/12, 0.3 kg*b^2/12]
    color: '#1f6fb2'
    shapes:
      - {box: [2*pin, 1.2*pin], from: [1.2*pin, 0], to: [b - 1.2*pin, 0]}
      - {cylinder: [2.1*pin, 2*pin, pin], at: A}
      - {cylinder: [1.7*pin, 2*pin, pin], at: B}
  slider:
    points: {B: [0, 0]}
    near: {B: [a + b, offset]}
    mass: 2 kg
    color: '#c79a13'
    shapes:
      - {box: [7*pin, 4.9*pin, 1.2*pin], at: [0, 0, 1.8*pin]}
      - {box: [7*pin, 4.9*pin, 1.2*pin], at: [0, 0, -1.8*pin]}
      - {box: [1.4*pin, 4.9*pin, 2.4*pin], at: [2.8*pin, 0]}
      - {cylinder: [0.95*pin, 5.6*pin], color: '#c9ced3'}

joints:
  O: {type: revolute, bodies: [ground, crank], axis: z}
  A: {type: revolute, bodies: [crank, rod], axis: z}
  B: {type: revolute, bodies: [rod, slider], axis: z}
  slide: {type: prismatic, bodies: [ground, slider], at: [guide, B], axis: x}

drives:
  motor: {joint: O, speed: speed}

simulation:
  duration: max(2 s, 360 deg/max(abs(speed), 1 rpm))    # at least a turn
  steps: 720

measures:
  stroke: range(slide.position)
  peak_torque: max(abs(motor.effort))
  peak_velocity: max(abs(slide.velocity_analogue))
  peak_acceleration: max(abs(slide.acceleration_analogue))
  pressure_angle: max(B.pressure_angle)

formulas:
  phi: O.position
  beta: asin((offset - a*sin(phi))/b)
  lam: a/b
  delta: abs(offset)/b
  side: if(offset < 0, -1, 1)     # the slow stroke is towards the crank where the guide is above it
  S: b*(sqrt((1 + lam)^2 - delta^2) - sqrt((1 - lam)^2 - delta^2))

checks:
  travel:
    output: slide.position
    equals: a*cos(O.position) + sqrt(b^2 - (a*sin(O.position) - offset)^2)
    within: 1e-9 m
  eq 1.29, velocity:
    output: slide.velocity_analogue
    equals: a*sin(beta - phi)/cos(beta)
  eq 1.29, acceleration:
    output: slide.acceleration_analogue
    equals: -a*(cos(phi - beta) + lam*(cos(phi)/cos(beta))^2)/cos(beta)
  eq 1.23, stroke:
    output: stroke
    equals: S
  eq 1.12, rod's rate:
    output: max(B.velocity_analogue^2)
    equals: (1 + lam^2 - delta^2 - sqrt((1 - lam^2 - delta^2)^2 - 4*lam^2*delta^2))/2
  eq 1.19, rod's acceleration:
    output: max(abs(B.acceleration_analogue))
    equals: lam/sqrt(1 - (delta + lam)^2)
  pressure angle:
    output: B.pressure_angle
    equals: abs(beta)
  pressure angle, quick stroke:
    output: pressure_angle
    equals: asin(delta + lam)
  eq 1.31, slow stroke:
    output: max(-side*slide.velocity_analogue)
    equals: a/sqrt(1 - (delta - lam)^2)
    kind: estimate
  eq 1.31, quick stroke:
    output: max(side*slide.velocity_analogue)
    equals: a/sqrt(1 - (delta + lam)^2)
    kind: estimate
  eq 1.33, acceleration:
    output: peak_acceleration
    equals: S/2*sqrt(((1 + lam)^2 - delta^2)/(1 - delta^2))
    kind: estimate
