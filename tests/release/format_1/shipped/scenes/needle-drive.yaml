format: 1
model: needle-drive
title: Needle drive
traces: [rod.A, rocker.C, needle.tip]
charts:
  - {y: slide.position, x: O1.position, unit: mm, title: Needle's position}
  - {y: slide.acceleration_analogue, x: O1.position, unit: mm, title: Acceleration analogue}
animation: {still: 2 ms, loop: repeat}
