format: 1
name: Bricard linkage
description: Six hinges in one overconstrained spatial loop, falling from rest, from the IFToMM benchmark library.
gravity: [0, -9.81, 0]

parameters:
  side: 0.1 m
  density: 1 kg/(1 m*side^2)

# Drawn in place: five boxes of 1 kg along the edges of a unit cube.
bodies:
  ground:
    points: {P0: [0, 0, 0], P5: [0, 0, 1]}
  bar0:
    points: {P0: [0, 0, 0], P1: [1, 0, 0]}
    shapes: [{box: [1, side, side], at: [0.5, 0, 0], density: density}]
  bar1:
    points: {P1: [1, 0, 0], P2: [1, -1, 0]}
    shapes: [{box: [side, 1, side], at: [1, -0.5, 0], density: density}]
  bar2:
    points: {P2: [1, -1, 0], P3: [1, -1, 1]}
    shapes: [{box: [side, side, 1], at: [1, -1, 0.5], density: density}]
  bar3:
    points: {P3: [1, -1, 1], P4: [0, -1, 1]}
    shapes: [{box: [1, side, side], at: [0.5, -1, 1], density: density}]
  bar4:
    points: {P4: [0, -1, 1], P5: [0, 0, 1]}
    shapes: [{box: [side, 1, side], at: [0, -0.5, 1], density: density}]

joints:
  P0: {type: revolute, bodies: [ground, bar0], axis: y}
  P1: {type: revolute, bodies: [bar0, bar1], axis: z}
  P2: {type: revolute, bodies: [bar1, bar2], axis: x}
  P3: {type: revolute, bodies: [bar2, bar3], axis: y}
  P4: {type: revolute, bodies: [bar3, bar4], axis: z}
  P5: {type: revolute, bodies: [bar4, ground], axis: x}

simulation: {duration: 10 s, steps: 1000}

checks:
  x_at_2: {output: 'at(bar1.P2.x, 2 s)', equals: -0.77813537, within: 1e-6 m}
  y_at_2: {output: 'at(bar1.P2.y, 2 s)', equals: -0.98035268, within: 1e-6 m}
  z_at_2: {output: 'at(bar1.P2.z, 2 s)', equals: -0.19725267, within: 1e-6 m}
  x_at_10: {output: 'at(bar1.P2.x, 10 s)', equals: 0.99973099, within: 1e-6 m}
  y_at_10: {output: 'at(bar1.P2.y, 10 s)', equals: -0.99999996, within: 1e-6 m}
  z_at_10: {output: 'at(bar1.P2.z, 10 s)', equals: -0.00026898, within: 1e-6 m}
