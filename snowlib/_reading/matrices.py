"""Adjacency matrices, in tables or in memory."""

from collections import Counter
from typing import Any

import numpy as np

from snowlib._errors import InputError, name_some
from snowlib._reading.options import Options, option, quote_some
from snowlib._reading.tables import TOP, TOTAL, Row
from snowlib._reading.text import number
from snowlib._reading.ties import Ties

_UNKNOWN = {"NA", "NaN", "nan", "-", ".", "?"}
_WORDS = {"": 0.0, "false": 0.0, "true": 1.0}


def find_matrix(
    rows: list[Row], options: Options, notes: list[str], *, labelled_only: bool = False
) -> Ties | None:
    """Read the table as a matrix, or return None if it is an edge list."""
    insist = options.format == "matrix"
    rows = _without_totals(rows)
    found: tuple[list[str] | None, list[Row]] | None = _labelled(rows)
    if found is None and (insist or not labelled_only):
        found = _unlabelled(rows, insist)
    if found is None:
        if insist:
            raise InputError("No square block of numbers was found, so this is not a matrix.")
        return None
    ids, body = found
    values = np.zeros((len(body), len(body)))
    for i, row in enumerate(body):
        known = {cell: _value(cell) for cell in set(row.cells)}
        cells = [0.0 if i == j and known[c] is None else known[c] for j, c in enumerate(row.cells)]
        if None in cells:
            raise InputError(
                f"Line {row.line} of the matrix holds {row.cells[cells.index(None)]!r}. Every "
                "entry must be a number, with 0 for no tie: unknown ties are not supported."
            )
        values[i, : len(cells)] = cells
    if ids is None:
        ids = [str(k + 1) for k in range(len(body))]
        notes.append(f"The matrix has no labels, so its vertices are 1 to {len(body)}.")
    return matrix_ties(values, ids, notes)


def matrix_ties(matrix: Any, ids: list[str] | None, notes: list[str]) -> Ties:
    """Any entry but 0 of a dense or sparse matrix is a tie. Without `ids`, rows count from 0."""
    from scipy.sparse import coo_array

    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"An adjacency matrix must be square, not of shape {matrix.shape}.")
    try:
        entries = coo_array(matrix.astype(float)).tocsr()
    except (TypeError, ValueError):
        raise InputError("An adjacency matrix must hold numbers only.") from None
    entries.eliminate_zeros()
    entries = entries.tocoo()
    unknown = np.isnan(entries.data)
    if (faulty := unknown & (entries.row != entries.col)).any():
        places = name_some(
            zip(entries.row[faulty].tolist(), entries.col[faulty].tolist(), strict=True)
        )
        raise InputError(f"The matrix has missing entries at {places}. Put 0 for no tie.")
    if (entries.data[~unknown] != 1).any():
        notes.append("Weights were dropped: every entry but 0 is a tie.")
    pairs = set(zip(entries.row[~unknown].tolist(), entries.col[~unknown].tolist(), strict=True))
    directed = any((j, i) not in pairs for i, j in pairs)
    ids = [str(k) for k in range(matrix.shape[0])] if ids is None else ids
    return Ties(ids, sorted(p for p in pairs if directed or p[0] <= p[1]), "matrix", directed)


def _value(cell: str) -> float | None:
    return _WORDS.get(cell.casefold(), number(cell))


def _without_totals(rows: list[Row]) -> list[Row]:
    if len(rows) > 1 and TOTAL.fullmatch(rows[-1].cells[0]):
        rows = rows[:-1]
    if header := next(
        (r for r in rows[:TOP] if r.cells[1:] and TOTAL.fullmatch(r.cells[-1])), None
    ):
        rows = [row._replace(cells=row.cells[: len(header.cells) - 1]) for row in rows]
    return rows


def _labelled(rows: list[Row]) -> tuple[list[str], list[Row]] | None:
    """A header whose names are those that start the rows below it, in any order."""
    for position, header in enumerate(rows[:TOP]):
        body = rows[position + 1 :]
        if not 2 <= len(body) <= 2 * len(header.cells):
            continue
        by_label = {row.cells[0]: row for row in body}
        width = max(len(row.cells) for row in body)
        has_corner = header.cells[0] not in by_label
        labels = header.cells[has_corner:]
        shared = set(labels) & set(by_label)
        # A few weighted ties can look like this by chance, but then the corner is a number.
        telling = number(header.cells[0]) is None if has_corner else width > len(labels)
        if len(shared) < max(2, 0.6 * len(labels)) or not (telling or len(shared) > 3):
            continue
        if sorted(labels) == sorted(row.cells[0] for row in body) and len(shared) == len(body):
            if long := [row for row in body if len(row.cells) > len(labels) + 1]:
                raise InputError(f"The matrix has more entries than labels on {name_some(long)}.")
            return labels, [Row(by_label[k].line, by_label[k].cells[1:]) for k in labels]
        if len(shared) > 2 and (not header.cells[0] or None in map(number, labels)):
            odd = Counter(labels) + Counter(row.cells[0] for row in body)
            raise InputError(
                "This looks like a matrix, but these labels do not name one row and one column: "
                f"{quote_some(name for name, uses in odd.items() if uses != 2)}. Mend them, or "
                f"pass {option('format', 'edges')} if the table lists ties."
            )
    return None


def _unlabelled(rows: list[Row], insist: bool) -> tuple[list[str] | None, list[Row]] | None:
    """A block of numbers, perhaps with labels on one side, or with two sets that differ."""
    start = next((k for k, row in enumerate(rows[:TOP]) if _is_numeric(row)), None)
    if start is None:
        return None
    body = rows[start:]
    size, width = len(body), max(len(row.cells) for row in body)
    if size < 2 or (width < 3 and size > 2):
        return None
    entries = {cell for row in body for cell in row.cells[1:]} - _UNKNOWN
    binary = all(_value(cell) in (0, 1) for cell in entries)
    first = [row.cells[0] for row in body]
    square = all(len(row.cells) == width for row in body)

    if square and width == size and None not in map(_value, first[1:]):
        binary = binary and all(_value(cell) in (0, 1, None) for cell in first)
        hollow = not any(_value(row.cells[k]) for k, row in enumerate(body))
        if insist or binary or size > 5 or (size > 2 and _symmetric(body)):
            above = rows[start - 1].cells if start else []
            return (
                above if len(above) == size > 2 or (insist and len(above) == size) else None
            ), body
        if hollow and size > 2:
            raise InputError(
                f"This could be a matrix or a list of {size} ties. Pass "
                f"{option('format', 'matrix')} or --format edges."
            )
    if square and width == size + 1 and len(set(first)) == size:
        block = [Row(row.line, row.cells[1:]) for row in body]
        if insist or size > 5 or (size > 2 and (binary or _symmetric(block))):
            return first, block
    if insist or (binary and size > 2 and (width > 3 or set(first) <= {"0", "1"})):
        usual = len(body[size // 2].cells)
        odd = [row.line for row in body if len(row.cells) != usual]
        lines = f", and another number on line {name_some(odd)}" if odd else ""
        raise InputError(
            f"This looks like a matrix, but it is not square: it has {size} rows of {usual} "
            f"cells{lines}. Mend it, or pass {option('format', 'edges')} if it lists ties."
        )
    return None


def _is_numeric(row: Row) -> bool:
    """Numbers throughout, but for a label and a mark on the diagonal."""
    values = [0.0 if cell in _UNKNOWN else _value(cell) for cell in row.cells[1:]]
    is_header = len(values) > 2 and not row.cells[0] and values[2] not in (0, 1)
    return bool(values) and None not in values[1:] and values[-1] is not None and not is_header


def _symmetric(body: list[Row]) -> bool:
    return all(row.cells[j] == body[j].cells[i] for i, row in enumerate(body) for j in range(i))
