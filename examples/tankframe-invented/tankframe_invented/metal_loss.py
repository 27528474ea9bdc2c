"""`tankframe metal-loss`: the mean loss of each measured plate, with its section of the report."""

from collections.abc import Iterator

from attrs import frozen

from tankframe import Study
from tankframe.api import (
    Analysis,
    Message,
    Quantity,
    Section,
    SectionWriter,
    Table,
    UnsuitableError,
    element_name,
    hookimpl,
)

SOURCE = "Invented for this example"


@frozen
class PlateLoss:
    """A plate's mean `loss` in mm at its latest survey, and that in per cent of its unworn thickness."""

    element: str
    loss: float
    percent: float


@frozen
class MetalLoss:
    """The measured plates, the one that has lost the greatest share first."""

    plates: tuple[PlateLoss, ...]


def metal_loss(study: Study) -> MetalLoss:
    plates = []
    for element, evidence in study.evidence.items():
        # A survey of a plate that has since been replaced says nothing of today's.
        if evidence.thickness and (latest := evidence.thickness[-1]).renewed == evidence.renewed:
            loss = latest.unworn - float(latest.values.mean())
            plates.append(PlateLoss(element, loss, 100 * loss / latest.unworn))
    if not plates:
        raise UnsuitableError("the study has no thickness readings of today's plates", "Add a file under `readings`.")
    return MetalLoss(tuple(sorted(plates, key=lambda plate: -plate.percent)))


def sections(result: MetalLoss) -> Iterator[Section]:
    worst = result.plates[0]
    lead = Message(
        "most-metal-lost",
        "{part} has lost the greatest share, with {loss} on average.",
        part=element_name(worst.element),
        loss=Quantity(worst.loss, "mm"),
    )
    rows = [(element_name(each.element), each.loss, each.percent) for each in result.plates]
    yield Section("Metal loss", [lead, Table({"plate": "", "mean loss": "mm", "share": "%"}, rows)])


@hookimpl
def tankframe_analysis() -> Iterator[Analysis]:
    summary = "The mean loss of each measured plate."
    yield Analysis(name="metal-loss", summary=summary, source=SOURCE, function=metal_loss, in_report=True)


@hookimpl
def tankframe_section() -> Iterator[SectionWriter]:
    summary = "A table of each measured plate's mean loss."
    yield SectionWriter(name="metal-loss-table", summary=summary, source=SOURCE, result=MetalLoss, function=sections)
