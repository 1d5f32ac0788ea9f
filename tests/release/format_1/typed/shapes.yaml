name: Every shape, thrown
description: Each body flies freely, so its motion shows its mass and inertia.
gravity: [0, 0, -9.81]
bodies:
  turned:
    description: Solids of revolution.
    points: {a: [0, 0, 0], b: [30 mm, 10 mm, 80 mm]}
    density: 2700 kg/m^3
    color: steelblue
    opacity: 0.8
    pose: {position: [0, 0, 1], rotation: {axis: y, angle: 30 deg}}
    shapes:
      - {sphere: 2 cm, at: b, description: A knob.}
      - {type: cylinder, radius: 10 mm, length: 50 mm, bore: 4 mm, position: [0.1, 0, 0], axis: y}
      - {cylinder: 5 mm, from: a, to: b, color: '#aa3300', opacity: 0.5}
      - {cone: {radius: 20 mm, length: 30 mm, top_radius: 5 mm}, rotation: [10 deg, 20 deg, 30 deg]}
      - {cone: 8 mm, from: a, to: [0, 0.1, 0]}
      - {capsule: [6 mm, 40 mm], offset: [0, 0, 1 in], density: 7850}
      - {capsule: 3 mm, from: b, to: [0.1, 0.1, 0]}
      - {torus: {radius: 30 mm, tube_radius: 4 mm}, axis: x, ref: z}
      - {revolved: {profile: [[0, 0], [2 cm, 0], [1 cm, 3 cm], [0, 3 cm]]}}
  milled:
    points: {a: [0, 0], b: [120 mm, 20 mm]}
    mass: 2 kg
    inertia: shapes
    pose: {position: [1, 0, 0], rotation: {rpy: [0.1, 0.2, 0.3]}}
    shapes:
      - {box: {size: [40 mm, 20 mm, 10 mm]}, rotation: {quaternion: [2, 0, 1, 0]}}
      - {box: [5 mm, 8 mm], from: a, to: b}
      - {ellipsoid: {radii: [1 cm, 2 cm, 3 cm]}, at: b}
      - {link: {width: 20 mm, thickness: 5 mm, length: 70 mm}, rotation: 40 deg}
      - {link: [15 mm, 4 mm], from: a, to: b}
      - type: extrusion
        outline: [[0, 0], [60 mm, 0], [60 mm, 40 mm], [0, 30 mm]]
        holes: [[[10 mm, 10 mm], [20 mm, 10 mm], [20 mm, 20 mm]]]
        thickness: 6 mm
  cast:
    density: 7200 kg/m^3
    shapes:
      - {type: mesh, file: ../shipped/assets/yoke.stl, units: mm, scale: [1, 2, 1]}
initial:
  turned: {velocity: [1, 0, 2], angular_velocity: [1, 2, 3]}
  milled: {angular_velocity: [3, -1, 2]}
  cast: {angular_velocity: [2, 1, -1]}
simulation: {duration: 0.5 s, steps: 10, tolerance: 1e-11, method: explicit}
