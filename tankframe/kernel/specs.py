"""The hooks. They only register: each yields named records, and a study picks among them by name."""

from collections.abc import Iterable

import pluggy

from tankframe.kernel import records

hookspec = pluggy.HookspecMarker("tankframe")
hookimpl = pluggy.HookimplMarker("tankframe")
"""Marks a function named after a hook, as `tankframe_degradation`, which yields the records of a plugin."""


@hookspec
def tankframe_degradation() -> Iterable[records.Degradation]:
    """Yield wear laws and strength factor models."""
    return ()


@hookspec
def tankframe_limit_state() -> Iterable[records.LimitState]:
    """Yield limit states."""
    return ()


@hookspec
def tankframe_element() -> Iterable[records.ElementKind]:
    """Yield kinds of element, with the tank keys that describe them."""
    return ()


@hookspec
def tankframe_tank_data() -> Iterable[records.TankData]:
    """Yield tank keys whose values other plugins read."""
    return ()


@hookspec
def tankframe_repair() -> Iterable[records.RepairKind]:
    """Yield kinds of repair."""
    return ()


@hookspec
def tankframe_distribution() -> Iterable[records.DistributionKind]:
    """Yield distributions."""
    return ()


@hookspec
def tankframe_probability() -> Iterable[records.ProbabilityMethod]:
    """Yield probability methods."""
    return ()


@hookspec
def tankframe_aggregation() -> Iterable[records.AggregationRule]:
    """Yield rules that join the checks' probabilities into the tank's."""
    return ()


@hookspec
def tankframe_calibration() -> Iterable[records.Calibration]:
    """Yield ways to update corrosion rates from readings."""
    return ()


@hookspec
def tankframe_cost() -> Iterable[records.CostModel]:
    """Yield cost models."""
    return ()


@hookspec
def tankframe_discounting() -> Iterable[records.Discounting]:
    """Yield discounting rules."""
    return ()


@hookspec
def tankframe_planner() -> Iterable[records.Planner]:
    """Yield planners of schedules and of plate sizes."""
    return ()


@hookspec
def tankframe_catalog() -> Iterable[records.Catalog]:
    """Yield catalogs of actions."""
    return ()


@hookspec
def tankframe_preset() -> Iterable[records.Preset]:
    """Yield presets."""
    return ()


@hookspec
def tankframe_reader() -> Iterable[records.Reader]:
    """Yield readers of file formats."""
    return ()


@hookspec
def tankframe_analysis() -> Iterable[records.Analysis]:
    """Yield analyses, each of which is also a command."""
    return ()


@hookspec
def tankframe_section() -> Iterable[records.SectionWriter]:
    """Yield writers of what people see of a result."""
    return ()
