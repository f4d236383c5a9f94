"""A comparison as Markdown and as LaTeX. Users' text stays text in both."""

import re
from collections.abc import Callable

from dedreport.comparison.sections import findings, setup_sections
from dedreport.data.comparison import ComparisonData
from dedreport.tables import Table

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"{\texttt{\char34}}",
    # At the start of a row, these would be read as arguments of the line break before them.
    "[": "{[}",
    "*": "{*}",
}


def comparison_markdown(comparison: ComparisonData) -> str:
    command = "    " + _one_line(comparison.setup.command)
    return _document(comparison, _markdown_table, _markdown, command)


def comparison_latex(comparison: ComparisonData) -> str:
    # In print, a quotation mark would curl and two hyphens would join.
    typed = _latex(comparison.setup.command).replace("'", r"\textquotesingle{}")
    command = r"{\raggedright\ttfamily " + typed.replace("--", "-{}-") + r"\par}"
    return _document(comparison, _latex_table, _latex, command)


def _document(
    comparison: ComparisonData,
    table: Callable[[Table], str],
    paragraph: Callable[[str], str],
    command: str,
) -> str:
    blocks = []
    for section in (*findings(comparison), *setup_sections(comparison.setup)):
        blocks += [*map(table, section.tables), *map(paragraph, section.paragraphs)]
    return "\n\n".join([*blocks, command]) + "\n"


def _one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", _one_line(text))


def _latex(text: str) -> str:
    return _one_line(text).translate(str.maketrans(_LATEX))


def _markdown_table(table: Table) -> str:
    rule = [":--" if k in table.left else "--:" for k in range(len(table.header))]
    rows = (table.header, rule, *table.rows)
    return "\n".join(f"| {' | '.join(map(_markdown, cells))} |" for cells in rows)


def _latex_table(table: Table) -> str:
    header, *rows = (" & ".join(map(_latex, row)) + r" \\" for row in (table.header, *table.rows))
    alignment = "".join("l" if k in table.left else "r" for k in range(len(table.header)))
    body = [r"\hline", header, r"\hline", *rows, r"\hline"]
    return "\n".join([rf"\begin{{tabular}}{{{alignment}}}", *body, r"\end{tabular}"])
