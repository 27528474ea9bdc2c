"""The columns of numbers that are not read: which are harmless, and which may bear on the verdict."""

from statistics import fmean

from tankframe.inputs.survey.columns.column import Columns, TableColumn, having, keys_by_row, unmapped
from tankframe.inputs.survey.columns.meanings import meaning_of
from tankframe.inputs.survey.cover.labels import column_of
from tankframe.inputs.survey.records import keys_named
from tankframe.inputs.words import says, words_of
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import PIT_DEPTH, THICKNESS

# A loss restates a thickness if the two add up to the plate within this share of it.
_ROUNDING = 0.03


def is_harmless(title: str) -> bool:
    """Whether a title or a label is that of a design value, a name, paperwork or an engineer's own result."""
    words = words_of(title)
    if column_of(title) not in (None, "thickness") or says(words, "{title.not-measured}|{title.calculated}"):
        return True
    is_name = meaning_of(title).role in ("location", "element", "course", "tank", "date", "age")
    # "Worst spot (mm)" holds no names of spots.
    is_name = is_name or bool(says(words, "{settlement-column.station}") and not meaning_of(title).unit)
    return not is_measurement(title) and bool(is_name or says(words, "{title.harmless}"))


def is_measurement(title: str) -> bool:
    """Whether numbers under it tell of the tank's state."""
    words = words_of(title)
    if says(words, "{title.not-measured}|{title.calculated}|{finding.not-steel}|{title.serial}$"):
        return False
    is_least = says(words, "{title.thickness}") and says(words, "{title.least}|{title.measured}|{title.left}")
    return bool(
        is_least or says(words, "{title.pit}|{title.lost}|{finding.defect}|{sheet.geometry}|{settlement-column.drop}")
    )


def is_of_paperwork(headings: str) -> bool:
    """Whether a sheet's name or a table's title says that it is of instruments, signatures or paint, and no steel."""
    of_steel = "{part.shell}|{part.bottom}|{part.roof}|{part.course}|{part.fitting}|{finding.title}"
    is_protection = says(headings, "{sheet.protection}") and not says(headings, "{block.gauging}|{title.pit}")
    return bool(is_protection or (says(headings, "{sheet.paperwork}") and not says(headings, of_steel)))


def raise_doubts(columns: Columns, used: Columns, *, is_summary: bool) -> None:
    """Give a `doubt` to each column that is not `used`, unless its title or its values show that it is harmless."""
    has_pits = any(each.kind not in (None, THICKNESS) for each in having(columns, "reading", "fallback"))
    for column in (each for each in unmapped(columns) if each not in used and not each.doubt and not each.reason):
        if column.is_ruled_out:
            may_be_read = meaning_of(column.title).role in ("reading", "position", "doubtful")
            matters = may_be_read and _is_ever_worse(column, columns)
        elif column.role in ("unknown", "blank"):
            matters = is_measurement(column.title) or not (is_summary or is_harmless(column.title))
        else:
            is_only_pits = column.role == "summary" and column.kind == PIT_DEPTH and not has_pits
            matters = is_only_pits or (column.role == "other" and _may_be_measured(column))
        if matters and not restates_thickness(column, columns):
            column.doubt = Message(
                "column-not-understood",
                "The numbers under '{title}' are not understood. {advice}",
                title=column.title,
                advice=Message(
                    "advice",
                    "What are they? Name the column under {columns}, as {thickness}, {pit_depth} or another "
                    "role, or as {ignore}.",
                    **keys_named("columns", "thickness", "pit_depth", "ignore"),
                ),
            )


def _may_be_measured(column: TableColumn) -> bool:
    """One word that is known does not explain "Thickness at mid height", "Crack length", or a number among remarks."""
    if says(column.words, "{title.not-measured}|{title.calculated}|{title.harmless}"):
        return False
    if says(column.words, "{title.remark}"):
        return any(not value.is_integer() for value in _values(column).values())
    is_of_plate = column.kind == THICKNESS and not says(column.words, "{title.derived}")
    return is_of_plate or bool(says(column.words, "{finding.grave-in-a-row}|{sheet.geometry}"))


def _values(column: TableColumn) -> dict[int, float]:
    return {row: cell.value for row, cell in enumerate(column.cells) if cell.kind in ("number", "percent")}


def _is_ever_worse(column: TableColumn, columns: Columns) -> bool:
    """Whether in some row it is thinner, or deeper, than all the readings of its kind."""
    kind = column.kind or THICKNESS
    read, sign = [_values(each) for each in columns if each.mapped == kind], 1 if kind == THICKNESS else -1
    return any(
        all(sign * value < sign * each[row] for each in read if row in each) for row, value in _values(column).items()
    )


def restates_thickness(column: TableColumn, columns: Columns) -> bool:
    """Whether it is the loss that its row's thicknesses show, as a length, a share or a per cent."""
    if not says(column.words, "{title.loss}|{title.corrosion}"):
        return False
    others = [each for each in columns if each is not column]
    read = [
        _values(each)
        for each in having(others, "reading", "fallback", "warn_only", "summary")
        if each.kind in (None, THICKNESS)
    ]
    before = [_values(each) for each in others if says(each.words, "{title.not-measured}") or each.date]
    plates = keys_by_row(columns, "tank", "element", "course")
    by_way: dict[int, list[tuple[int, float]]] = {}
    for row, loss in _values(column).items():
        thicknesses = [each[row] for each in read if row in each]
        if not thicknesses:
            return False
        lefts = min(thicknesses), fmean(thicknesses)
        for way, plate in enumerate(each for left in lefts for each in _plates(left, loss, column)):
            by_way.setdefault(way, []).append((row, plate))

    def agrees(row: int, plate: float, implied: list[tuple[int, float]]) -> bool:
        # With no plate stated, it is that which the other rows of the element imply.
        alike = [one for at, one in implied if at != row and plates[at] in (plates[row], ("",) * len(plates[at]))]
        stated = [each[row] for each in before if row in each] or alike[:1]
        return any(abs(plate - each) <= _ROUNDING * each for each in stated)

    return any(all(agrees(row, plate, implied) for row, plate in implied) for implied in by_way.values())


def _plates(left: float, loss: float, column: TableColumn) -> list[float]:
    """The plate's thickness, by each way in which the loss may be meant."""
    if not says(column.words, "{title.per-cent}") and all(cell.kind != "percent" for cell in column.cells):
        return [left + loss]
    return [left / share if share > 0 else -1.0 for share in (1 - loss, 1 - loss / 100, loss, loss / 100)]
