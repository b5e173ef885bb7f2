"""One table, as plain text, Markdown or LaTeX. Its cells stay text in each."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from conpvrp.report.text import printable, table

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
} | {each: "\\" + each for each in "&%$#_{}"}


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()

    def text(self) -> str:
        cells = [[_one_line(cell) for cell in row] for row in [self.header, *self.rows]]
        return printable("\n".join([self.title, table(cells), *self.notes]))

    def markdown(self) -> str:
        def escaped(text: str) -> str:
            return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", _one_line(text))

        rows = [
            map(escaped, self.header),
            ["---"] * len(self.header),
            *(map(escaped, row) for row in self.rows),
        ]
        lines = "\n".join(f"| {' | '.join(row)} |" for row in rows)
        return "\n\n".join([f"## {escaped(self.title)}", lines, *map(escaped, self.notes)])

    def latex(self) -> str:
        """Needs the packages booktabs and longtable."""

        def escaped(text: str) -> str:
            return "".join(_LATEX.get(each, each) for each in _one_line(text))

        def line(cells: Iterable[str]) -> str:
            return " & ".join(map(escaped, cells)) + r" \\"

        return "\n".join(
            [
                rf"\begin{{longtable}}{{{'l' * len(self.header)}}}",
                rf"\caption{{{escaped(' '.join([self.title + '.', *self.notes]))}}} \\",
                r"\toprule",
                line(self.header),
                r"\midrule \endhead",
                *map(line, self.rows),
                r"\bottomrule",
                r"\end{longtable}",
            ]
        )


def _one_line(text: str) -> str:
    return printable(" ".join(text.split("\n")))
