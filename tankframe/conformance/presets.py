"""The rules for presets and for catalogs of actions, which are data."""

from tankframe.conformance.rules import Candidate, Rule
from tankframe.conformance.studies import study_of


def loads_in_a_study(choice: Candidate) -> None:
    """The library's example tank is a valid study with it."""
    key = "preset" if choice.plugin.hook == "preset" else "actions"
    study_of({"base": "rvs-5000", key: choice.name}, choice.registry)


RULES: tuple[Rule, ...] = (loads_in_a_study,)
