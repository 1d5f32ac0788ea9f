format: 1
model: hydropulsator
title: Hydropulsator
traces: [rod.A, rocker.B, rocker.D]
arrows: {reaction: [O, C, F]}
charts:
  - {y: piston.F.y, x: O.position, unit: mm, title: Piston's height}
  - {y: motor.effort, x: O.position, title: Balancing torque}
animation: {still: 0.03 s, loop: repeat}
