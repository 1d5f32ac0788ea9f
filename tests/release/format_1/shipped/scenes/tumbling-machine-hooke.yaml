format: 1
model: tumbling-machine-hooke
description: One cycle of both drives, with the path of the barrel's centre.
camera: {azimuth: -138 deg, elevation: 26 deg}
traces: [barrel.centre]
animation: {still: 0.1 s, loop: repeat}
