format: 1
name: Spherical crank
description: >-
  Four hinges through one point turn a shaft's rotation into a yoke's oscillation. From Kosiyuk and Kravchuk,
  "Kinematic analysis of a spherical crank-slide mechanism", 2019.
gravity: [0, -9.81, 0]

parameters:
  alpha: 40 deg                   # between the ring's plane and the shaft
  speed: 150 rpm                  # the publication also has 50, 250 and 500
  R: 60 mm                        # from the centre to the pins; assumed, as are all shapes and the steel

# Every body's origin is the centre, and all are drawn as they stand at the start.
bodies:
  ground:
    color: '#5b6670'
    shapes:
      - {box: [4.2*R, 0.2*R, 2.2*R], at: [0, -1.9*R, 0], color: '#3d464e'}
      - {box: [0.2*R, 3.5*R, 0.5*R], at: [1.7*R, -0.05*R, 0]}
      - {box: [0.2*R, 3.5*R, 0.5*R], at: [-1.7*R, -0.05*R, 0]}
      - {box: [3.6*R, 0.16*R, 0.5*R], at: [0, 1.7*R, 0]}
      - {cylinder: [0.3*R, 0.32*R, 0.12*R], at: [1.7*R, 0, 0], axis: x}
      - {cylinder: [0.3*R, 0.32*R, 0.12*R], at: [-1.7*R, 0, 0], axis: x}
      - {cylinder: [0.3*R, 0.3*R, 0.14*R], at: [0, 1.7*R, 0], axis: y}
      - {cylinder: [0.36*R, 0.3*R, 0.14*R], at: [0, -1.65*R, 0], axis: y}
  shaft:
    density: 7850 kg/m^3
    color: '#d9622b'
    shapes:
      - {cylinder: 0.13*R, from: [0, -1.75*R, 0], to: [0, 2.1*R, 0], color: '#c9ced3'}
      - {cylinder: [0.69*R, 0.26*R], axis: [cos(alpha), sin(alpha), 0]}
      - {sphere: 0.36*R}
      - {cylinder: [0.45*R, 0.14*R, 0.13*R], at: [0, 2*R, 0], axis: y}
      - {cylinder: [0.05*R, 0.2*R], at: [0.33*R, 2.17*R, 0], axis: y, color: '#c9ced3'}
  ring:
    points: {pin: [0, 0, R]}
    density: 7850 kg/m^3
    color: '#c79a13'
    shapes:
      - {cylinder: [0.9*R, 0.22*R, 0.7*R], axis: [cos(alpha), sin(alpha), 0]}
      - {cylinder: 0.07*R, from: [0, 0, 0.88*R], to: [0, 0, 1.32*R], color: '#c9ced3'}
      - {cylinder: 0.07*R, from: [0, 0, -0.88*R], to: [0, 0, -1.32*R], color: '#c9ced3'}
  yoke:
    density: 7850 kg/m^3
    color: '#1f6fb2'
    shapes:
      - {cylinder: [1.2*R, 0.24*R, 1.04*R], axis: y}
      - {cylinder: [0.16*R, 0.28*R, 0.075*R], at: [0, 0, 1.12*R]}
      - {cylinder: [0.16*R, 0.28*R, 0.075*R], at: [0, 0, -1.12*R]}
      - {cylinder: 0.11*R, from: [1.18*R, 0, 0], to: [2.1*R, 0, 0], color: '#c9ced3'}
      - {cylinder: 0.11*R, from: [-1.18*R, 0, 0], to: [-1.95*R, 0, 0], color: '#c9ced3'}
      - {link: [0.32*R, 0.1*R], from: [2*R, 0, 0], to: [2*R, 0, 0.7*R], axis: x}

joints:
  input: {type: revolute, bodies: [ground, shaft], at: [0, 0, 0], axis: y}
  bearing: {type: revolute, bodies: [shaft, ring], at: [0, 0, 0], axis: [cos(alpha), sin(alpha), 0]}
  pins: {type: revolute, bodies: [ring, yoke], at: [0, 0, 0], axis: z}
  output: {type: revolute, bodies: [ground, yoke], at: [0, 0, 0], axis: -x}   # positive lifts the pin

drives:
  motor: {joint: input, speed: speed}

measures:
  swing: range(output.position)
  peak_velocity: max(abs(output.velocity))
  peak_acceleration: max(abs(output.acceleration))
  peak_torque: max(abs(motor.effort))

formulas:
  phi: input.position
  half: sin(2*alpha)/2
  depth: sin(phi)^2 + sin(alpha)^2*cos(phi)^2
  printed_depth: sin(phi)^2 + sin(alpha)^2 + cos(phi)^2
  gain: -half*sin(phi)*(1 + cos(alpha)^2*cos(phi)^2)/depth^2

checks:
  eq 6, y:
    output: ring.pin.y
    equals: R*cos(alpha)*sin(phi)/sqrt(depth)
    printed: R*cos(alpha)*sin(phi)/sqrt(printed_depth)
    note: Equations 5 and 6 show a sum where the product sin²α·cos²φ belongs.
  eq 6, z:
    output: ring.pin.z
    equals: R*sin(alpha)/sqrt(depth)
    printed: R*sin(alpha)/sqrt(printed_depth)
  eq 8, pin's speed:
    output: hypot(ring.pin.vy, ring.pin.vz)
    equals: R*half*abs(speed*cos(phi))/depth
  eq 11, rate:
    output: output.velocity
    equals: speed*half*cos(phi)/depth
  eq 12, acceleration:
    output: output.acceleration
    equals: speed^2*gain
    printed: -speed^2*half*cos(phi)/depth
    note: The printed equation is not the derivative of equation 11.
  eq 13, pin's travel:
    output: R*output.position
    equals: R*atan(cot(alpha)*sin(phi))
    printed: R*atan(tan(alpha)*sin(phi))
    note: It is printed with tan α for cot α.
  eq 14, rate analogue:
    output: output.velocity_analogue
    equals: tan(alpha)*cos(phi)/(tan(alpha)^2 + sin(phi)^2)
  eq 15, acceleration analogue:
    output: output.acceleration_analogue
    equals: gain
    printed: -half*cos(phi)*(1 + cos(alpha)^2*sin(phi)^2)/depth^2
    note: It is printed with sin φ and cos φ exchanged in the numerator.
  swing:
    output: swing
    equals: 180 deg - 2*alpha
