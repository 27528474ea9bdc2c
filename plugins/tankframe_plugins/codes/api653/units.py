"""The units in which the API codes are written, in mm and MPa; and lengths as findings quote them."""

from tankframe.api import Quantity

MIL = 0.0254
INCH = 25.4
FOOT = 304.8
PSI = 0.006894757293168361


def mm(value: float, decimals: int = 4) -> Quantity:
    return Quantity(round(float(value), decimals), "mm")


def metres(value: float, decimals: int = 3) -> Quantity:
    return Quantity(round(float(value), decimals), "m")
