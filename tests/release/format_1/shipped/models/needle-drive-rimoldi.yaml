format: 1
extends: needle-drive
name: Needle drive, Rimoldi 164
description: The needle drive with the sizes that Gorobets, Manoilenko and Sysenko give for a Rimoldi class 164.
parameters:
  O1A: 12.5 mm
  AB: 180 mm
  O2B: 28 mm
  O2C: 29 mm
  CD: 21 mm
  a1: 15.5 mm
  a2: 24 mm
  h: 180 mm
