"""The rules for what a limit state gives beside its margins: its findings, and what it declares of its code."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from attrs import evolve

from tankframe.analyses.assess.run import Assessment, assess
from tankframe.analyses.sections import sections_of, titles_for
from tankframe.conformance.rules import Candidate, Limitation, Rule, require
from tankframe.conformance.studies import answered, answers, notes_on_plain_text, require_shown, usual_pipeline
from tankframe.kernel.errors import InputError
from tankframe.kernel.messages import Quantity
from tankframe.kernel.model import checks_of
from tankframe.kernel.records import TOPICS
from tankframe.kernel.sections import Block, Bullets, Facts, Figure, Section, Table
from tankframe.kernel.spot_rates import SpotRates

# Wear that speeds up; a first survey; a place that reads thicker than before; a plate that is thicker than its design.
_SPOT_RATES = (
    SpotRates(depth=2.0, long_term=0.1, short_term=0.3),
    SpotRates(depth=1.0, long_term=0.1, short_term=None),
    SpotRates(depth=0.2, long_term=0.02, short_term=-0.1),
    SpotRates(depth=-0.3, long_term=-0.03, short_term=None),
)


@lru_cache(maxsize=16)
def _outcomes(choice: Candidate) -> tuple[list[Assessment], dict[str, InputError]]:
    # A study needs a check, and a limit state may give only examinations.
    others = [] if checks_of(choice, choice.tank) else usual_pipeline(choice.registry)["limit_states"]
    return answers(choice, assess, limit_states=[{"use": choice.name, **choice.given}, *others])


def _assessments(choice: Candidate) -> list[Assessment]:
    # A study may rightly refuse a distribution that the kit has made up.
    return [] if choice.made_up_laws else answered(*_outcomes(choice))


def _code_blocks(result: Assessment) -> Iterator[Block]:
    """All that the code gave. An assessment's own sections leave some of it to the report."""
    yield Facts((each._given.title, Quantity(each.value, each.unit)) for each in result.findings.values())
    yield Bullets([*(each.basis for each in result.findings.values()), *result.code_failures])
    yield from (Table(each.columns, each.rows, title=each.title, note=each.note) for each in result.worksheets.values())
    yield from result.charts.values()


def findings_are_shown(choice: Candidate) -> None:
    for result in _assessments(choice):
        # The figures are tankframe's own, and slow to draw.
        own = (
            evolve(section, blocks=[each for each in section.blocks if not isinstance(each, Figure)])
            for section in sections_of(result)
        )
        require_shown([Section("", _code_blocks(result)), *own], titles_for(result))


def inspections_have_dates(choice: Candidate) -> None:
    """With no finding to say when it is first due, a plan takes an inspection to be due today."""
    asked = {rule.name for check in checks_of(choice, choice.tank) for rule in check.inspections if rule.elements}
    if asked and (results := _assessments(choice)):
        dated = {each._given.inspection for one in results for each in one.findings.values() if each.unit == "yr"}
        require(asked <= dated, "an inspection rule has no finding of that `inspection`", rules=sorted(asked - dated))


def declared_covers(choice: Candidate) -> None:
    covers = choice.plugin.covers
    with choice.blamed():
        topics = list(covers(choice.tank) if callable(covers) else covers)
    for topic in topics:
        require(topic in TOPICS, f"it covers {topic!r}, which is not one of {', '.join(TOPICS)}")


def declared_rate(choice: Candidate) -> None:
    for rates in _SPOT_RATES if choice.plugin.governing_rate else ():
        with choice.blamed():
            # An assessment takes a negative rate as zero.
            choice.finite(np.maximum(choice.plugin.governing_rate(rates), 0.0), "governing rate", rates)


def refused_samples(choice: Candidate) -> Iterator[str]:
    for description, error in () if choice.made_up_laws else _outcomes(choice)[1].items():
        yield f"Its findings were not tried on the sample tank {description}, which is refused: {error}"


def findings_in_si_only(choice: Candidate) -> Iterator[str]:
    return notes_on_plain_text(block for result in _assessments(choice) for block in _code_blocks(result))


LIMITATIONS: tuple[Limitation, ...] = (refused_samples, findings_in_si_only)
RULES: tuple[Rule, ...] = (declared_covers, declared_rate, findings_are_shown, inspections_have_dates)
