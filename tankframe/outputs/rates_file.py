"""Fitted laws as a corrosion file. Users' text stands only in quoted strings."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from tankframe.analyses.fit.results import Estimate, Fit, FittedLaw
from tankframe.inputs.study.schemas import resolved_study_schema
from tankframe.inputs.survey.draft.commented import yaml_scalar
from tankframe.kernel.errors import InputError, Problem, suggest
from tankframe.numerals import elements_text

MOST_PATHS = 3
_HEADING = """\
# Corrosion rates, for a study's `corrosion: {base: FILE}`. Written by `tankframe fit`.
# They are in mm/yr under the linear law, and have the meaning that any other `wear_law` gives them.
# Each law is for a tank that was not measured: it holds the scatter between tanks, and the doubt about that.
# `general` is a plate's mean loss and `local` its deepest pit, with no lining. Ranges are 90 % intervals."""


def rates_yaml(result: Fit, product: str | None) -> str:
    if product is not None and product not in result.products:
        raise InputError(Problem(f"the product '{product}' has no law of its own", suggest(product, result.products)))
    # A product's own laws come later, and take the place of those of all tanks.
    laws = {(each.part, each.rate): each for each in result.laws if each.product in (None, product)}
    if not laws:
        raise InputError(Problem("no rate could be fitted, so there is no file to write", "Add more measured tanks."))
    source = _source(result, product, [*laws.values()])
    if ("course-1", "general") in laws:
        # The foot of a course that is faster than the shell must not be left with the shell's rate.
        laws.setdefault(("junction", "general"), laws["course-1", "general"])
    parts = list(dict.fromkeys(part for part, _ in laws))
    lines = [_HEADING, "format: 1", f"source: {_value(source)}"]
    lines += [line for each in result.options for line in _comment(each.text, "")]
    lines.append(f"wear_law: {_value(result.wear_law)}")
    if optional := [
        each for each in parts if each not in resolved_study_schema()["properties"]["corrosion"]["properties"]
    ]:
        lines.append(f"optional_parts: {_value(optional)}")
    for part in parts:
        lines.append(f"{_value(part)}:")
        for (_, rate), law in (each for each in laws.items() if each[0][0] == part):
            lines += [*_comment(_basis(law, product), "  "), f"  {rate}: {_value(law.law)}"]
    for each in (each for each in result.not_fitted if each.product is None and (each.part, each.rate) not in laws):
        lines += _comment(f"No law for {each.part}.{each.rate}: {each.reason}.", "")
    return "\n".join(lines) + "\n"


def _source(result: Fit, product: str | None, laws: Sequence[FittedLaw]) -> str:
    paths = [each[:80] for each in result._paths]
    named = ", ".join(paths[:MOST_PATHS]) + f" and {len(paths) - MOST_PATHS:,} more" * (len(paths) > MOST_PATHS)
    used = [each for each in result.tanks if each.used and product in (None, each.product)]
    left_out = len(result.failures) + sum(not each.used for each in result.tanks)
    counts = ", ".join(f"{law.part}.{law.rate} {law.tanks:,}" for law in laws)
    which = f" that hold {product}" * bool(product) + f", in {named}" * bool(named)
    source = (
        f"Fitted by tankframe {result.provenance.tankframe} from the readings of {len(used):,} tanks{which}. "
        f"Tanks left out: {left_out:,}. Each law includes the doubt of its fit. Tanks behind each: {counts}."
    )
    return source[: resolved_study_schema()["properties"]["corrosion"]["properties"]["source"]["maxLength"]]


def _basis(law: FittedLaw, product: str | None) -> str:
    def shown(estimate: Estimate) -> str:
        return f"{estimate.value:.3g} ({estimate.lower:.2g} to {estimate.upper:.2g})"

    elements = elements_text(sorted(law.elements, key=lambda name: (len(name), name)))
    return (
        f"From {law.readings:,} readings of {elements} in {law.tanks:,} tanks"
        f"{' of any product' if law.product != product else ''}, {law.repeated:,} of them read more than once. "
        f"The true rates have a mean of {shown(law.mean)} and an sd of {shown(law.sd)}."
    )


def _comment(text: str, indent: str) -> Iterator[str]:
    """A line break in a name would end the comment, and what follows would be read as keys."""
    plain = "".join(each if each.isprintable() else " " for each in text)
    return (f"{indent}# {line}" for line in textwrap.wrap(plain, 116))


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_value(key)}: {_value(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return yaml_scalar(value)
