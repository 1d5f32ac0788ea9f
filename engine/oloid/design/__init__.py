"""Hand methods of machine design: drive trains, spur gears and slider-crank synthesis.

Takes: numbers in SI and radians, or text with a unit such as "170 rpm".
Makes: a `DriveTrain`, a `GearPair` or a `SliderCrank`, in SI.
May import: model/, analysis/.
"""

from oloid.design.drive_trains import DriveTrain, Shaft, Stage, drive_train
from oloid.design.gears import Gear, GearPair, spur_gears
from oloid.design.synthesis import InfeasibleError, SliderCrank, synthesize_slider_crank

__all__ = [
    "DriveTrain",
    "Gear",
    "GearPair",
    "InfeasibleError",
    "Shaft",
    "SliderCrank",
    "Stage",
    "drive_train",
    "spur_gears",
    "synthesize_slider_crank",
]
