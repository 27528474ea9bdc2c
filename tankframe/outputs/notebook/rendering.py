"""A summary as a repr of a few lines, or as HTML in which all text is escaped."""

import html
from collections.abc import Sequence
from typing import Any

from tankframe.outputs.notebook.summaries import summary_of
from tankframe.outputs.notebook.tables import table_names
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.text import printable, printable_lines

MOST_SENTENCES, MOST_CHARACTERS = 4, 300
MOST_ROWS, MOST_NOTES = 60, 20


def summary_text(subject: Any) -> str:
    """The verdict, then a line that counts the warnings and names the tables."""
    summary = summary_of(subject)
    sentences = [_clipped(each) for each in _first([*summary.verdict, *summary.cautions], MOST_SENTENCES)]
    counts = f"Warnings: {len(subject.warnings)}."
    if names := table_names(subject):
        counts += f" Tables: {', '.join(names)}."
    return f"<{type(subject).__name__}: " + "\n ".join([*sentences, counts]) + ">"


def summary_html(subject: Any) -> str:
    """It has no style sheet and no colours, so that it takes those of the notebook."""
    summary = summary_of(subject)
    parts = [f"<p><strong>{_escaped(each)}</strong></p>" for each in _first(summary.verdict, MOST_NOTES)]
    parts += [f"<p>{_escaped(each)}</p>" for each in _first(summary.cautions, MOST_NOTES)]
    parts += [_table(each) for each in summary.tables if each.rows]
    parts += [f"<p>{_escaped(each)}</p>" for each in _first(summary.notes, MOST_NOTES) if each]
    if subject.warnings:
        items = "".join(f"<li>{_escaped(each)}</li>" for each in _first(subject.warnings, MOST_NOTES))
        parts.append(f"<p>Warnings:</p><ul>{items}</ul>")
    if names := table_names(subject):
        parts.append(f"<p><small>Tables for <code>.table(name)</code>: {', '.join(names)}.</small></p>")
    # These classes stop Jupyter from reading the text between two dollar signs as a formula.
    return '<div class="tex2jax_ignore mathjax_ignore">' + "\n".join(parts) + "</div>"


def _first(sentences: Sequence[str], most: int) -> list[str]:
    rest = len(sentences) - most
    return [*sentences[:most], f"And {rest:,} more."] if rest > 0 else list(sentences)


def _clipped(sentence: str) -> str:
    line = printable(" ".join(sentence.split()))
    return line if len(line) <= MOST_CHARACTERS else line[:MOST_CHARACTERS] + "..."


def _escaped(text: str) -> str:
    return html.escape(printable_lines(text))


def _table(table: Table) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        sides = ("right" if place in table.numbers else "left" for place in range(len(cells)))
        parts = (
            f'<{tag} style="text-align: {side}">{_escaped(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>"

    head = f"<thead>{row('th', table.header)}</thead>" if any(table.header) else ""
    body = "\n".join(row("td", cells) for cells in table.rows[:MOST_ROWS])
    rest = len(table.rows) - MOST_ROWS
    head = f"<caption>{_escaped(table.title)}</caption>{head}" if table.title else head
    return f"<table>{head}<tbody>{body}</tbody></table>" + (f"<p>And {rest:,} more rows.</p>" if rest > 0 else "")
