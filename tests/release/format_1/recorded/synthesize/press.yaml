format: 1
name: Synthesised slider-crank
parameters:
  a: 0.45983802432545745 m
  b: 2.299190121627287 m
  e: 0.8812339754861493 m
  speed: 60 rpm
bodies:
  ground:
    points: {O: [0, 0], guide: [0, -e]}
  crank:
    points: {O: [0, 0], A: [a, 0]}
  rod:
    points: {A: [0, 0], B: [b, 0]}
    near: {A: [0, a], B: [sqrt(b^2 - (a + e)^2), -e]}
  slider:
    points: {B: [0, 0]}
    near: {B: [sqrt(b^2 - (a + e)^2), -e]}
joints:
  O: {type: revolute, bodies: [ground, crank], axis: z}
  A: {type: revolute, bodies: [crank, rod], axis: z}
  B: {type: revolute, bodies: [rod, slider], axis: z}
  slide: {type: prismatic, bodies: [ground, slider], at: [guide, B], axis: x}
drives:
  motor: {joint: O, speed: speed, start: 90 deg}
measures:
  stroke: range(slide.position)
  theta: "atan2(e, min(slide.position)) - atan2(e, max(slide.position))"
  outward_pressure_angle: "max(atan2(e, min(slide.position)), max(-B.position))"
  inward_pressure_angle: max(B.position)
  outward_velocity: max(slide.velocity_analogue)
  inward_velocity: max(-slide.velocity_analogue)
  acceleration: max(abs(slide.acceleration_analogue))
  rod_velocity: max(abs(B.velocity_analogue))
  rod_acceleration: max(abs(B.acceleration_analogue))
checks:
  stroke_is_met: {output: stroke, equals: 1.0, relative: 1e-09}
  theta_is_met: {output: theta, equals: 0.17453292519943295, within: 1e-09}
  outward_pressure_angle_excess:
    output: "max(outward_pressure_angle - 0.5235987755982988, 0)"
    equals: 0
    within: 1e-09
  inward_pressure_angle_excess:
    output: "max(inward_pressure_angle - 1.0471975511965976, 0)"
    equals: 0
    within: 1e-09
  outward_velocity_excess: {output: "max(outward_velocity - 0.6, 0)", equals: 0, within: 1e-09}
  inward_velocity_excess: {output: "max(inward_velocity - 0.8, 0)", equals: 0, within: 1e-09}
  acceleration_excess: {output: "max(acceleration - 1.0, 0)", equals: 0, within: 1e-09}
  rod_velocity_excess: {output: "max(rod_velocity - 0.5, 0)", equals: 0, within: 1e-09}
  rod_acceleration_excess: {output: "max(rod_acceleration - 1.0, 0)", equals: 0, within: 1e-09}
