"""Sections as a repr of a few lines, or as HTML for a notebook, in which all text is escaped."""

import html
from collections.abc import Iterator, Sequence
from typing import Any

from tankframe.analyses.sections import sections_of, titles_for
from tankframe.analyses.verdict.sections import leads_with_verdict
from tankframe.kernel.findings import Chart
from tankframe.kernel.sections import Block, Bullets, Facts, Paragraph, Table
from tankframe.outputs.tables import table_names
from tankframe.outputs.text import printable, printable_lines
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import WordedTable, Wording, readable

MOST_SENTENCES, MOST_CHARACTERS = 4, 300
MOST_ROWS, MOST_ITEMS = 60, 20


def summary_text(subject: Any) -> str:
    """The headlines, then a line that counts the warnings and names the tables."""
    wording = Wording(UNITS["si"], titles_for(subject))
    blocks = (block for each in sections_of(subject) if each.prominence == "headline" for block in each.blocks)
    # A verdict is short, and its dates come after its reasons.
    most = MOST_ITEMS if leads_with_verdict(getattr(subject, "assessment", subject)) else MOST_SENTENCES
    sentences = _first([each for block in blocks for each in _sentences(block, wording)], most)
    counts = f"Warnings: {len(subject.warnings)}."
    if names := table_names(subject):
        counts += f" Tables: {', '.join(names)}."
    return f"<{type(subject).__name__}: " + "\n ".join([*map(_clipped, sentences), counts]) + ">"


def summary_html(subject: Any) -> str:
    """It has no style sheet and no colours, so that it takes those of the notebook."""
    wording, parts = Wording(UNITS["si"], titles_for(subject)), []
    for title, _, blocks in readable(sections_of(subject)):
        parts += [f"<h4>{_escaped(wording(title))}</h4>"] if title else []
        parts += [_block(each, wording) for each in blocks]
    if subject.warnings:
        parts.append("<p>Warnings:</p>" + _block(Bullets(subject.warnings), wording))
    if names := table_names(subject):
        parts.append(f"<p><small>Tables for <code>.table(name)</code>: {_escaped(', '.join(names))}.</small></p>")
    if hasattr(subject, "to_html"):
        parts.append("<p><small><code>.to_html()</code> gives the whole page, with its plots.</small></p>")
    # These classes stop Jupyter from reading the text between two dollar signs as a formula.
    return '<div class="tex2jax_ignore mathjax_ignore">' + "\n".join(parts) + "</div>"


def _sentences(block: Block, wording: Wording) -> Iterator[str]:
    if isinstance(block, Paragraph):
        yield wording(block.text)
    elif isinstance(block, Bullets):
        yield from map(wording, block.items)
    elif isinstance(block, Facts):
        yield from (f"{wording(label)}: {wording.cell(value)}" for label, value in block.items)


def _block(block: Block, wording: Wording) -> str:
    if isinstance(block, Table | Chart):
        return _table(wording.table(block))
    texts = list(map(_escaped, _first(list(_sentences(block, wording)), MOST_ITEMS)))
    if isinstance(block, Paragraph):
        return (
            f"<p><strong>{texts[0]}</strong></p>"
            if block.tone in ("lead", "alarm", "heading")
            else f"<p>{texts[0]}</p>"
        )
    tag = "ol" if isinstance(block, Bullets) and block.numbered else "ul"
    return f"<{tag}>{''.join(f'<li>{each}</li>' for each in texts)}</{tag}>"


def _first(sentences: Sequence[str], most: int) -> list[str]:
    rest = len(sentences) - most
    return [*sentences[:most], f"And {rest:,} more."] if rest > 0 else list(sentences)


def _clipped(sentence: str) -> str:
    line = printable(" ".join(sentence.split()))
    return line if len(line) <= MOST_CHARACTERS else line[:MOST_CHARACTERS] + "..."


def _escaped(text: str) -> str:
    return html.escape(printable_lines(text))


def _table(table: WordedTable) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        sides = ("right" if place in table.numbers else "left" for place in range(len(cells)))
        parts = (
            f'<{tag} style="text-align: {side}">{_escaped(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>"

    head = f"<caption>{_escaped(table.title)}</caption>" if table.title else ""
    head += f"<thead>{row('th', table.header)}</thead>" if any(table.header) else ""
    body = "\n".join(row("td", cells) for cells in table.rows[:MOST_ROWS])
    rest = len(table.rows) - MOST_ROWS
    notes = filter(None, [f"And {rest:,} more rows." if rest > 0 else "", table.note])
    return f"<table>{head}<tbody>{body}</tbody></table>" + "".join(f"<p>{_escaped(each)}</p>" for each in notes)
