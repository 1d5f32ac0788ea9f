format: 1
model: turbula
description: One turn of the shaft, with the path of the barrel's centre.
camera: {azimuth: 152 deg, elevation: 17 deg}
traces: [barrel.centre]
animation: {still: 0.55 s, loop: repeat}
