"""Which prefixes a unit is really used with. pint takes any, so that Grad is 1e9 rad and Min 1e6 inches."""

from __future__ import annotations

_SMALL = "nano micro milli"
_IN_USE = {
    "meter": f"{_SMALL} centi deci kilo",
    "gram": f"{_SMALL} centi deci deca kilo mega",
    "second": f"pico {_SMALL} centi",
    "radian": f"{_SMALL} kilo",
    "degree arcsecond inch kelvin": "micro milli",
    "newton pascal": f"{_SMALL} centi deci deca hecto kilo mega giga",
    "joule watt watt_hour hertz ohm": f"{_SMALL} kilo mega giga",
    "ampere volt volt_ampere ampere_hour coulomb henry farad tesla weber siemens": f"pico {_SMALL} kilo",
    "liter bar": "micro milli centi deci hecto kilo",
    "poise stokes torr": "milli centi",
    "force_gram force_pound pond calorie revolutions_per_minute": "milli kilo",
    "pound_force_per_square_inch": "kilo mega",
}
_PREFIXES = {unit: prefixes.split() for units, prefixes in _IN_USE.items() for unit in units.split()}


def is_meant(word: str, prefix: str, unit: str) -> bool:
    """Whether `word` can be meant as this prefix and unit, given by pint's names for them."""
    return word.startswith(prefix) or prefix in _PREFIXES.get(unit, ())  # spelt out, any is meant
