"""What the forms of a document share: its own words, its paper, its runs of blocks and the numbers of its captions."""

from collections import Counter
from itertools import groupby

from tankframe.kernel.messages import phrase
from tankframe.kernel.sections import Block, Figure, Listing, Photograph, Section, Table
from tankframe.outputs.wording import is_empty

# By the system of units: the paper's name, and its width and height in mm.
PAPERS = {"si": ("A4", 210.0, 297.0), "us": ("letter", 215.9, 279.4)}
SIGNATURES, NAME, SIGNATURE, DATE = phrase("Signatures"), phrase("Name"), phrase("Signature"), phrase("Date")
LOGO = phrase("Logo")
CAPTIONS = {"table": phrase("Table"), "figure": phrase("Figure"), "photograph": phrase("Photograph")}
# A table of up to so many rows is kept on one page.
ROWS_KEPT_TOGETHER = 16
# The anchor of the section that is kept on one page.
ON_ONE_PAGE = "outlook"


class Captions:
    """Counts each kind of `CAPTIONS` through one document."""

    def __init__(self) -> None:
        self._counts = Counter[str]()

    def next(self, kind: str) -> tuple[str, int]:
        self._counts[kind] += 1
        return CAPTIONS[kind], self._counts[kind]


def runs(section: Section) -> list[tuple[str, list[Block]]]:
    """The blocks that have something to show, in runs: of small `figures`, of `photographs`, and of others."""

    def kind(block: Block) -> str:
        if isinstance(block, Photograph):
            return "photographs"
        return "figures" if isinstance(block, Figure) and block.small else ""

    return [(key, list(run)) for key, run in groupby((each for each in section.blocks if not is_empty(each)), kind)]


def is_prose(table: Table) -> bool:
    """Whether its cells are sentences, which take a capital."""
    return isinstance(table, Listing) and table.is_prose


def capitalised(text: str) -> str:
    """Unless it begins with a symbol, as "t_min" and "q" are."""
    word = next(iter(text.split()), "").rstrip(".,:;").replace("-", "")
    return text[:1].upper() + text[1:] if len(word) > 1 and word.isalpha() and word.islower() else text


def heading_text(text: str) -> str:
    """A heading or a label, on one line."""
    return capitalised(" ".join(text.split()))
