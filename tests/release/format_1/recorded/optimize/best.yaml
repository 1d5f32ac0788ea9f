format: 1
name: Arm and post
parameters:
  post: 0.3 m
  reach: 0.15999999915105817 m
bodies:
  ground:
    points: {O: [0, 0]}
    shapes: [{cylinder: [5 mm, 30 mm], at: O}, {sphere: 10 mm, at: [0, post]}]
  arm:
    points: {O: [0, 0], tip: [reach, 0]}
    density: 7850 kg/m^3
    shapes: [{capsule: 15 mm, from: O, to: tip}]
joints:
  O: {type: revolute, bodies: [ground, arm], axis: z}
drives:
  motor: {joint: O, speed: 60 rpm}
measures:
  height: max(arm.tip.y)
  energy: max(energy.kinetic)
