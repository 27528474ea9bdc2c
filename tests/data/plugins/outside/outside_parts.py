"""A sump with its own check and price, tank data, a repair and a distribution. All figures are invented."""

import math

import numpy as np
from scipy.special import log_ndtr

from tankframe import api

ABOUT = {"summary": "A test.", "source": "The tests"}


def sump(tank, *, sump_thickness):
    yield api.Element("sump", "drain", sump_thickness, 0.0, 600.0, area=math.pi * 600.0**2)


def sump_check(tank):
    least = tank.data["steel.least_wall"]
    yield api.Check("sump", lambda state: state["sump"].thickness - least, uses=("thickness",), monotone=True)


def sump_prices(tank):
    return api.Prices(repair=lambda repair, state: tank.elements["sump"].thickness * tank.data["steel.least_wall"])


def sump_rate(evidence):
    last = evidence.thickness[-1] if evidence.thickness else None
    rate = evidence.general_rate(last.unworn - last.values.min(), last) if last else 0.0
    return api.Update(general=api.Distribution(rate, rate / 5)) if rate else api.Update()


def anodes(element, *, life):
    return api.Effect(protects_for=life, general_factor=0.25, local_factor=0.25, value_share=0.1)


def rayleigh(z, *, scale):
    return scale * np.sqrt(-2 * log_ndtr(-z))


@api.hookimpl
def tankframe_element():
    options = {"sump_thickness": api.quantity("The sump's wall.", "mm", above=0)}
    yield api.ElementKind(name="sump", function=sump, options=options, examples=[{"sump_thickness": 8}], **ABOUT)


@api.hookimpl
def tankframe_tank_data():
    options = {"steel.least_wall": api.quantity("The least wall of a fitting.", "mm", minimum=0)}
    yield api.TankData(name="least-wall", options=options, examples=[{"steel.least_wall": "0.1 in"}], **ABOUT)


@api.hookimpl
def tankframe_limit_state():
    yield api.LimitState(name="sump-wall", function=sump_check, **ABOUT)


@api.hookimpl
def tankframe_cost():
    yield api.CostModel(name="sump-prices", function=sump_prices, **ABOUT)


@api.hookimpl
def tankframe_calibration():
    yield api.Calibration(name="sump-rate", function=sump_rate, **ABOUT)


@api.hookimpl
def tankframe_repair():
    options = {"life": api.quantity("How long they last.", "yr", default=10, above=0)}
    yield api.RepairKind(name="anodes", function=anodes, options=options, **ABOUT)


@api.hookimpl
def tankframe_distribution():
    options = {"scale": api.quantity("The mode.", "same", above=0)}
    yield api.DistributionKind(
        name="rayleigh", function=rayleigh, options=options, required=("scale",), examples=[{"scale": 1}], **ABOUT
    )
