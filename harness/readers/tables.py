"""A table from delimited text or a spreadsheet: its header found, its titles set aside."""

import logging
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Protocol

from harness.errors import InputError, unknown
from harness.readers.delimited import SPACES, Row, split_text
from harness.readers.headings import squeezed, unit_of, without_brackets
from harness.readers.money import mentions_money
from harness.readers.numerals import is_numeric
from harness.readers.text import read_text
from harness.readers.workbooks import is_workbook, read_sheets

log = logging.getLogger(__name__)

#: Tells whether a row's texts are the header that the caller expects.
HeaderTest = Callable[[Sequence[str]], bool]

_SEARCHED_ROWS = 200
_NO_VALUE = re.compile(r"[\W_]+|#?n/?a|nan|null|none|tb[acd]|unknown", re.IGNORECASE)


class TableOptions(Protocol):
    @property
    def decimal(self) -> str | None: ...
    @property
    def encoding(self) -> str | None: ...
    @property
    def sheet(self) -> str | int | None: ...


@dataclass(frozen=True)
class Table:
    #: The file, and the sheet if any, as messages name it.
    source: str
    #: Empty when there is no header.
    headings: tuple[str, ...]
    rows: tuple[Row, ...]
    #: The text above the header.
    title: str = ""
    #: None for a spreadsheet.
    delimiter: str | None = None

    @property
    def width(self) -> int:
        return max(len(self.headings), *(len(row.cells) for row in self.rows))

    def heading(self, column: int) -> str:
        return self.headings[column] if column < len(self.headings) else ""

    def label(self, column: int) -> str:
        """What the user can call a column: its heading if that is unique, else its position."""
        heading = self.heading(column)
        return heading if heading and self.headings.count(heading) == 1 else str(column + 1)

    def texts(self, column: int) -> list[str]:
        return [as_text(row.cell(column)) for row in self.rows]

    def place(self, *rows: Row) -> str:
        """Such as "line 7" or "rows 3, 9": the first dozen, for a message."""
        word = "line" if self.delimiter else "row"
        shown = ", ".join(str(row.line) for row in rows[:12])
        more = f" and {len(rows) - 12} more" if len(rows) > 12 else ""
        return f"{word}{'s' * (len(rows) > 1)} {shown}{more}"

    def fault(self, row: Row, column: int, what: str) -> InputError:
        value = as_text(row.cell(column))
        return InputError(
            f"{self.source}, {self.place(row)}, column {self.label(column)}: '{value}' {what}"
        )

    def numeric_columns(self) -> list[int]:
        """The columns in which numbers outnumber other values."""

        def is_mostly_numbers(column: int) -> bool:
            cells = [row.cell(column) for row in self.rows[:_SEARCHED_ROWS]]
            kinds = Counter(is_numeric(cell) for cell in cells if not _is_blank(cell))
            return kinds[True] > kinds[False]

        return list(filter(is_mostly_numbers, range(self.width)))

    def is_counter(self, column: int) -> bool:
        """Whether a column just numbers the rows."""
        counts = [str(count) for count in range(len(self.rows) + 1)]
        return self.texts(column) in (counts[1:], counts[:-1])

    def column(self, key: str, wanted: str | int) -> int:
        """The column that a setting names, in any case or spacing, or numbers from 1."""
        found = columns_named(self.headings, str(wanted))
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{self.source} has several columns named '{wanted}'. "
                f"Give {key} a position instead: {' or '.join(str(at + 1) for at in found)}."
            )
        if str(wanted).isdecimal() and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        if str(wanted).isdecimal() or not self.headings:
            header = "" if self.headings else "no header and "
            raise InputError(
                f"{key} names column '{wanted}', but {self.source} has {header}{self.width} "
                f"columns. Give a position from 1 to {self.width}."
            )
        raise InputError(
            f"{key} in {self.source}: {unknown('column', wanted, filter(None, self.headings))}"
        )


def read_table(path: str | Path, options: TableOptions, is_header: HeaderTest) -> Table:
    """A table with at least one row. Of a workbook: the one sheet that ``is_header`` accepts."""
    if not is_workbook(Path(path)):
        rows, delimiter = split_text(read_text(path, options.encoding), str(path))
        return _with_rows(
            [_arrange(Table(str(path), (), tuple(rows), "", delimiter), is_header)], path
        )
    tables = {
        name: _arrange(Table(f"{path} (sheet {name})", (), tuple(rows)), is_header)
        for name, rows in read_sheets(Path(path), options.sheet).items()
    }
    filled = [name for name, table in tables.items() if table.rows]
    fitting = [name for name in filled if is_header(tables[name].headings)] or filled
    if len(fitting) > 1:
        raise InputError(
            f"{path} has tables on several sheets: {', '.join(fitting)}. "
            f"Keep one or, for targets and queries, choose it as in sheet='{fitting[0]}'."
        )
    return _with_rows([tables[name] for name in fitting], path)


def columns_named(headings: Sequence[str], name: str) -> list[int]:
    """The closest matches: exact, then in any case or spacing, then without the bracketed unit."""
    forms: list[Callable[[str], str]] = [
        str,
        squeezed,
        lambda text: squeezed(without_brackets(text)),
    ]
    for form in forms:
        if found := [at for at, text in enumerate(headings) if form(text) == form(name) != ""]:
            return found
    return []


def as_text(cell: str | float) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def _with_rows(tables: list[Table], path: str | Path) -> Table:
    if not tables or not tables[0].rows:
        raise InputError(f"{path} holds no table of numbers: no row has two of them.")
    return tables[0]


def _is_blank(cell: str | float) -> bool:
    return isinstance(cell, str) and (not cell or bool(_NO_VALUE.fullmatch(cell)))


def _texts(row: Row) -> tuple[str, ...]:
    return tuple(map(as_text, row.cells))


def _arrange(raw: Table, is_header: HeaderTest) -> Table:
    """Parts a table whose rows are still the whole file into title, headings and rows."""
    rows = raw.rows
    header = _expected_header(rows, is_header)
    if header is None:
        start = _first_data_row(rows)
        header = (
            start - 1 if 0 < start < len(rows) and _heads(rows[start - 1], rows[start]) else None
        )
    if header is not None:
        start = header + 1
    headings = () if header is None else _texts(rows[header])
    body = [row for row in rows[start:] if not row.comment and _texts(row) != headings]
    if headings and body and _is_unit_row(body[0]):
        units = body.pop(0)
        headings = tuple(f"{text} {units.cell(at)}".strip() for at, text in enumerate(headings))
    body = [row for row in body if not re.fullmatch(r"[-=+: ]*--[-=+: ]*|=+", "".join(_texts(row)))]
    if not any(row.numbers() for row in body):
        return replace(raw, rows=())
    if ignored := [row for row in rows[start:] if row.comment and row.numbers() >= 2]:
        log.warning(f"{raw.source}: left out as comments: {raw.place(*ignored)}.")
    above = rows[: start if header is None else header]
    title = " ".join(text for row in above for text in _texts(row) if text)
    table = replace(raw, headings=headings, rows=tuple(body), title=title)
    return _squared(table) if table.delimiter else table


def _expected_header(rows: Sequence[Row], is_header: HeaderTest) -> int | None:
    """The last row before the data that the caller accepts: a title may name the axes too."""
    found = None
    for at, row in enumerate(rows[:_SEARCHED_ROWS]):
        if row.numbers() < 2 and is_header(_texts(row)):
            following = next((each for each in rows[at:] if each.numbers() >= 2), row)
            prose = row.comment and len(row.cells) != len(following.cells)
            if not prose and (found is None or not row.comment or rows[found].comment):
                found = at
        elif found is not None and row.numbers() >= 2 and not row.comment:
            break
    if found is None:
        return None
    # Under rows like its own data, it is a footnote.
    shapes = [_shape(row) for row in rows[found:][:_SEARCHED_ROWS] if row.numbers() >= 2]
    return found if shapes or not any(row.numbers() >= 2 for row in rows) else None


def _shape(row: Row) -> tuple[int, ...]:
    return tuple(at for at, cell in enumerate(row.cells) if is_numeric(cell))


def _first_data_row(rows: Sequence[Row]) -> int:
    """The first row that has numbers, or marks for missing ones, where most rows have numbers."""
    data = [row for row in rows[:_SEARCHED_ROWS] if row.numbers() >= 2 and not row.comment]
    if not data:
        return len(rows)
    usual = Counter(map(_shape, data)).most_common(1)[0][0]

    def is_data(row: Row) -> bool:
        cells = [row.cell(column) for column in usual]
        if row.comment or len(row.cells) <= usual[0] or all(cell == "" for cell in cells):
            return False
        return all(_is_blank(cell) or re.match(r"[-+]?\d", as_text(cell)) for cell in cells)

    return next(
        at
        for at, row in enumerate(rows)
        if is_data(row) or (_shape(row) == usual and not row.comment)
    )


def _heads(row: Row, data: Row) -> bool:
    named = all(row.cell(column) != "" for column in _shape(data)[1:])
    return named and len(row.cells) == len(data.cells) and not row.comment


def _is_unit_row(row: Row) -> bool:
    texts = [text for text in _texts(row) if not _is_blank(text)]
    units = [text for text in texts if unit_of(text) or mentions_money(text) or text[0] in "(["]
    return not row.numbers() and len(units) >= max(len(texts) / 2, 1)


def _squared(table: Table) -> Table:
    """Refuses a row whose cells cannot be matched to the columns, rather than shift its values."""
    spaced = table.delimiter == SPACES
    widths = Counter(len(row.cells) for row in table.rows if row.numbers() >= 2)
    width = len(table.headings) or max(widths, key=widths.__getitem__, default=0)
    rows = [_join_words(row) if spaced and len(row.cells) > width else row for row in table.rows]
    for row in rows:
        if not any(row.cells[width:]) and not (spaced and len(row.cells) < width):
            continue
        if row.numbers() >= 2:
            advice = (
                "Put quotes around names with spaces, and n/a in empty cells."
                if spaced
                else f"Put quotes around values that contain '{table.delimiter}'."
            )
            raise InputError(
                f"{table.source}, {table.place(row)}, has {len(row.cells)} values, but the table "
                f"has {width} columns. {advice}"
            )
    return replace(table, rows=tuple(rows))


def _join_words(row: Row) -> Row:
    """Makes one cell of a name that has spaces in it."""
    cells: list[str | float] = []
    for is_value, run in groupby(row.cells, lambda cell: is_numeric(cell) or _is_blank(cell)):
        texts = list(map(str, run))
        cells += texts if is_value else [" ".join(texts)]
    return row._replace(cells=tuple(cells))
