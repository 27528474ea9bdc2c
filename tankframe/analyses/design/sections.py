"""What people see of a design."""

from collections.abc import Iterator

from tankframe.analyses.design.run import Design
from tankframe.analyses.plan.cost_sections import cost_verdict, savings
from tankframe.kernel.messages import Message, Quantity, element_name
from tankframe.kernel.sections import Block, Paragraph, Section, Table
from tankframe.numerals import age_text, money_text, probability_text, sample_times


def design_sections(result: Design) -> Iterator[Section]:
    lead, standing = Paragraph(cost_verdict(result), "lead"), "good" if result.feasible else "bad"
    yield Section("", [lead], prominence="headline", standing=standing, anchor="verdict")
    yield plates_section(result)
    if result.system:
        curve = dict(zip(result.times, result.system.failure_probability, strict=True))
        rows = ((age_text(time), probability_text(curve[time])) for time in sample_times(result.times))
        yield Section("", [Table({"age": "", "cumulative failure probability": ""}, rows)])


def plate_sizes(result: Design) -> dict[str, float]:
    """In mm: the courses from the bottom up, the bottom and any roof."""
    courses = {f"course-{number}": size for number, size in enumerate(result.courses, 1)}
    return courses | {name: size for name, size in (("bottom", result.bottom), ("roof", result.roof)) if size}


def plate(size: float) -> Quantity:
    """A plate as it is ordered: 0.1875 in, and not 0.188."""
    return Quantity(size, "mm", rounding="as-given")


def plates_section(result: Design) -> Section:
    """It is empty if no design was found."""
    blocks: list[Block | str] = []
    if cost := result.cost:
        rows = ((element_name(name), plate(size).number) for name, size in plate_sizes(result).items())
        blocks.append(Table({"plate": "", "thickness": "mm"}, rows))
        if result.junction is not None:
            blocks.append(Message("junction-needs", "The junction alone needs {size}.", size=plate(result.junction)))
        amounts = {name: money_text(getattr(cost, name)) for name in ("construction", "upkeep", "risk", "total")}
        total = Message(
            "design-cost", "Construction {construction} + upkeep {upkeep} + risk {risk} = {total}.", **amounts
        )
        blocks += [total, savings(result)]
    return Section("Design", blocks, anchor="design")
