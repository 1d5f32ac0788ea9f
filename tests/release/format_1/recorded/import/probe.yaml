format: 1
name: Probe
description: |-
  Imported from the URDF file probe.urdf.

  Assumed or changed:
    - URDF states no gravity; it is taken as 9.81 m/s² along −z
gravity: [0, 0, -9.81]
bodies:
  ground: {}
  hull: {mass: 2, inertia: [0.1, 0.2, 0.25]}
