"""The literal matrices in a MATLAB file, found without running it."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from dedmodel.data import limits
from dedmodel.errors import InputError

# A quote after a name or a bracket is a transpose, not the start of a string. Each alternative
# begins with a plain character, which lets the search skip the numbers quickly.
_NOT_CODE = re.compile(r"""'(?<![\w)\]}.']')(?:[^'\n]|'')*+'|"[^"\n]*"|\.\.\..*\n?|%.*|#.*""")
_BLOCK_MARK = re.compile(r"\s*[%#]([{}])\s*")
_JOIN = "\v"  # stands for a continued line, so that lines can still be counted
_BRACKET = re.compile(r"[\[\](){}]")
_BRACKET_OR_END = re.compile(r"[\[\](){};,\n]")
_ASSIGNMENT = re.compile(r"(\[[^\]=]*\]|[\w.]+)\s*([({][^=]*)?=(?!=)\s*(.*)", re.DOTALL)
_HARMLESS = re.compile(r"define_constants|end|endfunction")
_INDIRECT = re.compile(r"\b(eval\w*|feval|assignin|load|run)\s*\(")
_LITERAL = re.compile(r"\[([^\[\]]*)\]|([\d.eEdD+-]+)")
_SPACED_OPERATOR = re.compile(r"[-+*/^](?:[^\S\n]|(?<=[^\S\n][*/^]))")
_NAMED_MATRIX = re.compile(r"^[ \t]*([A-Za-z][\w.]*)[ \t]*=[ \t]*\[", re.MULTILINE)


class Matrix(NamedTuple):
    """Entries as written, so that an expression in a column that is not needed does no harm."""

    name: str
    rows: list[list[str]]

    def number(self, row: int, column: int) -> float:
        """The entry, where `row` counts from 0 and `column` from 1, as MATPOWER's manual does."""
        place = f"{self.name}, row {row + 1}, column {column}"
        if column > len(self.rows[row]):
            raise InputError(f"{place} is missing")
        entry = self.rows[row][column - 1]
        try:
            value = float(re.sub("[dD]", "e", entry))
        except ValueError:
            raise InputError(f"{place}: {entry!r} is not a plain number") from None
        if value != value:
            raise InputError(f"{place} is NaN")
        return value

    def column(self, column: int, absent: float | None = None) -> np.ndarray:
        """All of a column's entries; `absent` for each, if given and the matrix is too narrow."""
        if absent is not None and all(len(row) < column for row in self.rows):
            return np.full(len(self.rows), absent)
        with suppress(IndexError, ValueError):
            values = np.array([row[column - 1] for row in self.rows], dtype=float)
            if not np.isnan(values).any():
                return values
        return np.array([self.number(row, column) for row in range(len(self.rows))])

    def require_rectangular(self) -> None:
        for number, row in enumerate(self.rows, 1):
            if len(row) != len(self.rows[0]):
                raise InputError(
                    f"{self.name}, row {number}: has {len(row)} columns, "
                    f"but row 1 has {len(self.rows[0])}"
                )


class Script:
    """A MATLAB file's statements."""

    def __init__(self, text: str) -> None:
        self._code = _code(text)

    @property
    def matrix_names(self) -> list[str]:
        """What the file assigns a matrix to, in order."""
        return list(dict.fromkeys(_NAMED_MATRIX.findall(self._code)))

    def matrices(self, wanted: Collection[str]) -> dict[str, Matrix]:
        """The `wanted` fields of the function's result. Code that could change them is refused."""
        return _read(self._code, wanted)


def _read(code: str, wanted: Collection[str]) -> dict[str, Matrix]:
    matrices: dict[str, Matrix] = {}
    result, begun = "mpc", False
    for line, statement in _statements(code):
        if statement == "return" or (begun and re.match(r"function\b", statement)):
            break
        begun = True
        if declared := re.match(r"function\b\s*(?:\[?\s*(\w+)\s*\]?\s*=)?", statement):
            result = declared[1] or ""  # version 1 returns the matrices one by one
            continue
        if _HARMLESS.fullmatch(statement):
            continue
        assignment = _ASSIGNMENT.fullmatch(statement)
        if not assignment or ("(" in statement and _INDIRECT.search(statement)):
            raise _refusal(line, statement, "runs code that may change its data")
        target, index, value = assignment.groups()
        fields = {f"{result}.{name}".lstrip("."): name for name in wanted}
        if target in fields and not index and (literal := _LITERAL.fullmatch(value)):
            matrices[fields[target]] = _matrix(target, literal[literal.lastindex or 1])
        elif target == result and not index and value.startswith("["):
            matrices.clear()  # the result is a matrix, so the file is no case
        elif {*fields, result, f"{result}."} & set(re.findall(r"[\w.]+", target)):
            raise _refusal(line, statement, "rescales or computes its data in code")
    return matrices


def _code(text: str) -> str:
    """The text without comments, and with its strings emptied."""
    lines, depth = text.replace(_JOIN, " ").split("\n"), 0
    for number, line in enumerate(lines if "{" in text else ()):
        if mark := _BLOCK_MARK.fullmatch(line):
            depth = depth + 1 if mark[1] == "{" else max(depth - 1, 0)
        if depth:
            lines[number] = ""
    replacements = {"'": "''", '"': "''", ".": _JOIN, "%": "", "#": ""}
    return _NOT_CODE.sub(lambda match: replacements[match[0][0]], "\n".join(lines))


def _statements(code: str) -> Iterator[tuple[int, str]]:
    code += "\n"
    start = position = depth = 0
    line = 1
    while found := (_BRACKET if depth else _BRACKET_OR_END).search(code, position):
        position = found.end()
        depth += (found[0] in "[({") - (found[0] in "])}")
        if not 0 <= depth <= limits.NESTING:
            raise InputError(f"line {line}: the brackets do not match")
        if found[0] in ";,\n":
            piece, start = code[start:position], position
            if statement := piece[:-1].replace(_JOIN, " ").strip():
                yield line, statement
            line += piece.count("\n") + piece.count(_JOIN)
    if depth:
        raise InputError(f"line {line}: a bracket is never closed")


def _matrix(name: str, body: str) -> Matrix:
    body = body.replace(";", "\n")
    found = _SPACED_OPERATOR.search(body)  # the columns of its row cannot be told apart
    lines = body[: found.end() if found else None].replace(",", " ").split("\n")
    rows = [row for line in lines if (row := line.split())]
    if found:
        raise InputError(f"{name}, row {len(rows)}: holds an expression; write plain numbers")
    return Matrix(name, rows)


def _refusal(line: int, statement: str, reason: str) -> InputError:
    shown = " ".join(statement[:70].split()) + (" ..." if len(statement) > 70 else "")
    return InputError(
        f"line {line}: the file {reason} ({shown}), and dedkit parses a case but never executes "
        "it. In MATPOWER, savecase('plain.m', loadcase(...)) writes a copy with plain numbers"
    )
