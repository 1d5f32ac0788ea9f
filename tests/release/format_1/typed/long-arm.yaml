extends: arm.yaml
name: Long arm
parameters: {reach: 170 mm}
measures: {energy: null}
