format: 1
model: slider-crank
title: Offset slider-crank
traces: [crank.A, rod.com]
arrows: {velocity: [crank.A, rod.com, slider.B]}
charts:
  - {y: slide.position, x: O.position, unit: mm, title: Slider's position}
  - {y: slide.velocity, x: O.position, title: Slider's velocity}
  - {y: motor.effort, x: O.position, title: Driving torque}
animation: {end: 360 deg/abs(speed), still: 0.06 s, loop: repeat}
