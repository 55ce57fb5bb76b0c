"""Tables as Markdown and LaTeX."""

import re

from harness.report.blocks import Table
from harness.report.wording import MISSING, TIMES

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # or the line break before it takes it for a length
    "]": "{]}",
    "*": "{*}",
    "²": r"\textsuperscript{2}",
    "…": r"\ldots{}",
    MISSING: "--",
    TIMES: r"$\times$",
}
#: A column with longer text than this is set as a paragraph.
_LONGEST_LINE = 40
_PAGE_CHARACTERS = 70


def as_markdown(table: Table) -> str:
    def escaped(text: object) -> str:
        return re.sub(r"[\\`*|<>\[\]&$~]|(?<!\w)_|_(?!\w)", r"\\\g<0>", _one_line(text))

    rule = ["---:" if numeric else ":---" for numeric in table.numeric]
    rows = [map(escaped, table.columns), rule, *(map(escaped, row) for row in table.rows)]
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    return "\n".join([escaped(table.caption), "", *lines, ""])


def as_latex(table: Table) -> str:
    def escaped(text: object) -> str:
        return "".join(_LATEX.get(character, character) for character in _one_line(text))

    longest = [
        max(len(str(text)) for text in c) for c in zip(table.columns, *table.rows, strict=True)
    ]
    paragraph = rf"p{{{0.75 / max(2, sum(n > _LONGEST_LINE for n in longest)):.2f}\linewidth}}"
    alignment = "".join(
        "r" if numeric else paragraph if length > _LONGEST_LINE else "l"
        for numeric, length in zip(table.numeric, longest, strict=True)
    )
    head, *body = (" & ".join(map(escaped, row)) + r" \\" for row in (table.columns, *table.rows))
    # A wide table of numbers is shrunk to the page. One with paragraphs fits by wrapping.
    shrunk = sum(longest) > _PAGE_CHARACTERS and max(longest) <= _LONGEST_LINE
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}",
        r"\begin{table}",
        r"\centering\small",
        rf"\caption{{{escaped(table.caption)}}}",
        r"\resizebox{\linewidth}{!}{" * shrunk + rf"\begin{{tabular}}{{{alignment}}}",
        *(r"\toprule", head, r"\midrule", *body, r"\bottomrule"),
        r"\end{tabular}" + "}" * shrunk,
        r"\end{table}",
    ]
    return "\n".join([*lines, ""])


def _one_line(text: object) -> str:
    return " ".join(str(text).split())
