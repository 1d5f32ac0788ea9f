format: 1
model: ../shipped/models/slider-crank.yaml
overrides: {a: 70 mm}
title: Every key of a scene
description: A longer crank.
camera: {azimuth: 25 deg, elevation: 15 deg, projection: perspective, zoom: 1.1}
background: '#f4f1ea'
colors:
  rod: steelblue
  ground: {color: grey, opacity: 0.4}
edges: false
clock: false
traces: [crank.A, {point: rod.com, color: black, grow: true}]
arrows: {velocity: [slider.B], acceleration: [crank.A], reaction: [O]}
axes: [O]
charts:
  - {y: slide.position, x: O.position, unit: mm, x_unit: deg, title: Travel}
  - motor.effort
animation: {start: 0.05 s, end: 0.3 s, still: 0.2 s, speed: 0.1, fps: 10, size: [480, 320], loop: bounce}
