format: 1
model: spherical-crank
title: Spherical crank
camera: {azimuth: 28 deg, elevation: 20 deg}
traces: [ring.pin]
arrows: {velocity: [ring.pin]}
charts:
  - {y: output.position, x: input.position, title: Yoke's angle}
  - {y: output.velocity, x: input.position, title: Yoke's speed}
  - {y: output.acceleration, x: input.position, title: Yoke's acceleration}
animation: {still: 0.04 s, loop: repeat}
