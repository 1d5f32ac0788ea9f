extends: arm.yaml
forces:
  end: {type: stop, joint: O, upper: 100 deg}
