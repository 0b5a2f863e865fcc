"""A table of a study, for the terminal, Markdown and LaTeX."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from textwrap import fill

from salbsd.report.text import printable

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "α": r"$\alpha$",
}
_MARKUP = re.compile(r"[\\`*\[\]|$~&]|<(?=\S)|(?<![^\W_])_|_(?![^\W_])")  # an underscore within a word is no markup
WIDTH = 100  # of a note, in characters
FORMER_HEADINGS = {"A": "Method", "B": "Against", "A wins": "Wins", "B wins": "Losses"}  # of the Wilcoxon table


class _Record(dict[str, object]):
    """A row by its headings. It also answers to the headings of earlier releases."""

    def __missing__(self, heading: str) -> object:
        if heading in FORMER_HEADINGS and "Against" in self:
            return self[FORMER_HEADINGS[heading]]
        raise KeyError(heading)


@dataclass(frozen=True, repr=False)
class Table:
    """A table of a study's figures. `print` shows it, and so does a notebook.

    Attributes
    ----------
    rows
        The values, unrounded, in the order of `columns`. None is an empty cell.
    formats
        For each column the format of its numbers, such as ".2f", or "" for a column of text.
    """

    title: str
    columns: tuple[str, ...]
    formats: tuple[str, ...]
    rows: tuple[tuple[object, ...], ...]
    note: str = ""

    def records(self) -> list[dict[str, object]]:
        """Return a dict for each row. `pandas.DataFrame` takes the list."""
        return [_Record(zip(self.columns, row, strict=True)) for row in self.rows]

    def to_text(self) -> str:
        """Return the title, the aligned table and the note, as plain text."""
        note = fill(printable(self.note), WIDTH)
        return "\n".join([printable(self.title), "", *self.lines(), "", note]).rstrip()

    def lines(self) -> list[str]:
        """Return the headings, a rule and the rows, in aligned columns."""
        header, *body = self._aligned(str)
        rule = ["-" * _width(cell) for cell in header]
        return ["  ".join(line).rstrip() for line in (header, rule, *body)]

    def to_markdown(self) -> str:
        """Return the title, the table and the note, as Markdown."""
        header, *body = self._aligned(_markdown)
        rule = []
        for heading, number_format in zip(header, self.formats, strict=True):
            dashes = "-" * max(2, _width(heading) - 1)
            rule.append(f"{dashes}:" if number_format else f"{dashes}-")  # a colon aligns to the right
        lines = [f"| {' | '.join(line)} |" for line in (header, rule, *body)]
        return "\n".join([f"**{_markdown(self.title)}**", "", *lines, "", _markdown(self.note)]).rstrip()

    def to_latex(self) -> str:
        """Return a LaTeX `table` environment. It needs the booktabs package."""
        header, *body = (" & ".join(line) + r" \\" for line in self._aligned(_latex))
        caption = _latex(f"{self.title}. {self.note}".strip())
        alignments = "".join("r" if number_format else "l" for number_format in self.formats)
        lines = [
            r"\begin{table}",
            r"\centering",
            rf"\caption{{{caption}}}",
            rf"\begin{{tabular}}{{{alignments}}}",
            r"\toprule",
            header,
            r"\midrule",
            *body,
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{table}",
        ]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_markdown_(self) -> str:
        return self.to_markdown()

    def cells(self) -> list[list[str]]:
        """Return the headings and then each row, as the texts that are shown."""
        lines = []
        for values in (self.columns, *self.rows):
            lines.append([_cell(value, spec) for value, spec in zip(values, self.formats, strict=True)])
        return lines

    def _aligned(self, escape: Callable[[str], str]) -> list[list[str]]:
        """Return the cells escaped, and padded to their column's width: numbers on the left, and text on the right."""
        lines = [list(map(escape, line)) for line in self.cells()]
        for column, number_format in enumerate(self.formats):
            width = max(_width(line[column]) for line in lines)
            for line in lines:
                padding = " " * (width - _width(line[column]))
                line[column] = padding + line[column] if number_format else line[column] + padding
        return lines


def _cell(value: object, number_format: str) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return printable(value)
    return format(value, number_format)


def _width(text: str) -> int:
    """Return the columns that a text takes in a terminal."""
    from rich.cells import cell_len

    return cell_len(text)


def _markdown(text: str) -> str:
    """Escape what Markdown would take for markup."""
    entities = {"<": "&lt;", "&": "&amp;"}
    return _MARKUP.sub(lambda match: entities.get(match[0], f"\\{match[0]}"), printable(text))


def _latex(text: str) -> str:
    """Escape what LaTeX would take for markup, and give a negative number a real minus sign."""
    escaped = "".join(_LATEX.get(character, character) for character in printable(text))
    return re.sub(r"^-(?=\d)", "$-$", escaped)
