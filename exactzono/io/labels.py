"""Strips what surrounds a table's numbers: titles, a header, row labels and empty margins."""

import re
from collections.abc import Sequence

from exactzono.errors import InputError
from exactzono.io.contents import Wanted
from exactzono.io.delimiters import Row

# What was meant as an entry, even if it turns out to be no number: never dropped as a label.
_VALUE = re.compile(
    r"""[\[("'=~<>$€£\ufffd ]*(?:[+-]*[.,]?\d|[+-]\w|#\w|##|[π∞√½⅓⅔¼¾]"""
    r"|(?:sqrt|exp|sin|cos|tan|log)\("
    r"|(?:nan|inf|infinity|pi|na|n/a|null|none|true|false)(?:$|[*/]))",
    re.IGNORECASE,
)
_INDEX_NAMES = ("", "#", "index", "idx", "id", "no", "no.", "nr", "row", "unnamed: 0")


def without_titles(rows: list[Row], keep: int = 0) -> tuple[list[str] | None, list[Row]]:
    """The header, if any, and the rows from the first one of numbers on; at least `keep` rows."""
    width = _filled(rows[-1][1])
    start = 0
    while start < len(rows) - keep and _is_title(rows[start][1], width):
        start += 1
    if start == len(rows):
        raise InputError(
            "it has no row of numbers; if it is not UTF-8 or UTF-16, give its --encoding"
        )
    header = rows[start - 1][1] if start else None
    margin = min(_margin(cells) for _, cells in rows[start:])
    # A column that the header names is data, even if all of it is missing.
    end = max(len(cells) - _margin(cells[::-1]) for _, cells in rows[start:])
    if header is not None and _filled(header) > 1 and len(header) == len(rows[-1][1]):
        margin = min(margin, _margin(header))
        end = max(end, len(header) - _margin(header[::-1]))
    body = [(line, cells[margin:end]) for line, cells in rows[start:]]
    return None if header is None else header[margin:end], body


def symbolic_rows(rows: list[Row], wanted: Wanted) -> int:
    """How many rows are data for certain, where a row of names may be a row of symbols."""
    width = _filled(rows[-1][1])
    if wanted.role != "G":
        flat = wanted.states == width and len(rows) < width
        return width if wanted.role == "A" else 1 if flat else wanted.states or 0
    full = [row for row in rows if _filled(row[1]) == width]
    if _is_title(full[0][1], width) and not all(_is_title(cells, width) for _, cells in full):
        raise InputError(
            f"line {full[0][0]} may be a header or a row of symbols; start a header with #, "
            "or put the matrix in [ ]"
        )
    return len(full)


def without_labels(
    header: list[str] | None, rows: list[Row], labels: str | None
) -> tuple[bool, list[Row]]:
    """Whether there was a header, and the rows less the labels that are marked or declared."""
    width = len(rows[-1][1])
    if header is not None and len(header) not in (width, width - 1):
        header = None
    first = rows[0][1]
    cornered = first[0] == "" and len(first) > 1 and _counts(first[1:]) is not None
    if header is None and len(rows) > 1 and (cornered or labels in ("top", "both")):
        # pandas writes ",0,1" above rows that start with their index.
        column = [cells[0] for _, cells in rows[1:]]
        if labels in ("top", "both") or _counts(column) is not None or _are_names(column):
            header, rows = first, rows[1:]
    column = [cells[0] for _, cells in rows]
    labelled = labels in ("left", "both")
    if header is not None and width > 1 and not labelled:
        named = len(header) == width and header[0].lower() in _INDEX_NAMES
        # R, and pandas in print, leave the corner out. One word there is just a title.
        short = len(header) == width - 1 > 1 and labels is None
        labelled = (named or short) and _counts(column) is not None
        labelled = labelled or (len(header) > 1 and _are_names(column))
    if labelled:
        rows = [(line, cells[1:]) for line, cells in rows]
    return header is not None and len(header) > 1, rows


def check_not_numbered(rows: list[Row], wanted: Wanted, top: bool, left: bool) -> None:
    """Refuse a first row (if `top`) or column (if `left`) that may be numbering, not data."""
    matrix = [cells for _, cells in rows]
    height, width = len(matrix), len(matrix[0])
    if wanted.role == "A" and height == width:
        return
    too_tall = height == (width if wanted.role == "A" else wanted.states or -1) + 1
    if top and height > 1 and _counts(matrix[0]) is not None:
        doubtful = wanted.role == "G" and _stands_out(matrix, headed=False)
        if too_tall or doubtful:
            raise InputError(
                f"line {rows[0][0]} counts up from {matrix[0][0]}, so it may be a header; "
                "say --labels top if it is, or --labels none"
            )
    columns = list(zip(*matrix, strict=True))
    if left and width > 1 and _counts(columns[0]) is not None:
        too_wide = wanted.role == "A" and width == height + 1
        if too_wide or (wanted.role != "A" and _stands_out(columns, headed=not top)):
            raise InputError(
                f"the first column counts up from {matrix[0][0]}, so it may be an index; "
                "say --labels left if it is, or --labels none"
            )


def _stands_out(lines: Sequence[Sequence[str]], headed: bool) -> bool:
    """Whether a first line that counts is unlikely as data, which 1 2 3 or a 2×2's 0 1 is not."""
    first, rest = lines[0], lines[1:]
    if len(first) < 2:
        return False
    if all("." in cell for line in rest for cell in line):
        return True
    if first[0] == "0":
        return len(first) > 2 or len(rest) > 1
    return len(first) > (2 if headed else 4)


def _is_title(cells: list[str], width: int) -> bool:
    filled = [cell for cell in cells if cell]
    values = sum(1 for cell in filled if _VALUE.match(cell))
    if not values:
        return True
    # "Run 7" is a title, and "x1,0,1" is a row with its label.
    words = len(filled) - values
    return not _VALUE.match(filled[0]) and (words > 1 or len(filled) < width) and words >= values


def _are_names(cells: Sequence[str]) -> bool:
    return len(set(cells)) == len(cells) and all(cell and not _VALUE.match(cell) for cell in cells)


def _counts(cells: Sequence[str]) -> int | None:
    """0 or 1, if the cells count up from it."""
    start = 0 if cells[0] == "0" else 1
    return start if all(cell == str(k) for k, cell in enumerate(cells, start)) else None


def _filled(cells: Sequence[str]) -> int:
    return len(cells) - cells.count("")


def _margin(cells: Sequence[str]) -> int:
    return next(k for k, cell in enumerate(cells) if cell)
