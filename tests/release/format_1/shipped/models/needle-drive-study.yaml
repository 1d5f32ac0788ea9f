# Gorobets, Manoilenko and Sysenko count two needle drives as equivalent if the needle travels equally far in
# the fabric, and stays above it for the same turn of the crank. The needle bar's height is set so that the
# first holds, which leaves the second as a constraint. Assumed: the travel in the fabric, which they do not give.
format: 1
extends: needle-drive
name: Needle drive, class 876, for design studies
description: Class 876 with the measures of equivalent function, and tolerances on its links.
parameters:
  travel_in_fabric: 12 mm
tolerances: {O1A: 0.02 mm, AB: 0.05 mm, O2B: 0.02 mm, O2C: 0.02 mm, CD: 0.05 mm, a2: 0.05 mm, h: 0.05 mm}
measures:
  angle_above_fabric: 360 deg*mean(slide.position > min(slide.position) + travel_in_fabric)
