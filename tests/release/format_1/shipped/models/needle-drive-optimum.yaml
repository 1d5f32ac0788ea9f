format: 1
extends: needle-drive
name: Needle drive, published optimum
description: Class 876 as Gorobets, Manoilenko and Sysenko resized it, for a lower peak acceleration.
parameters:
  AB: 173.6 mm
  CD: 26 mm
  a1: 14.5 mm
  a2: 23.2 mm
  U: 172 deg
