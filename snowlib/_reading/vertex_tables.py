"""Tables with one row a vertex: covariates, isolates and waves."""

import re
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import igraph as ig

from snowlib._errors import InputError, name_some
from snowlib._reading.options import Options, count, quote_some
from snowlib._reading.tables import (
    TOP,
    Row,
    drop_margins,
    frame_rows,
    text_rows,
    words,
    workbook_rows,
)
from snowlib._reading.text import clean, decode, number, read_bytes

_ID_NAMES = ("id", "node", "vertex", "name", "person", "respondent", "participant", "label")
_WAVE_NAMES = {"wave", "waves", "zone"}
_MISSING = {"", "NA", "N/A", "NaN", "nan"}


def add_vertex_table(graph: ig.Graph, source: Any, encoding: str | None, notes: list[str]) -> None:
    rows = _load(source, encoding, notes, ("vert", "node", "people", "attribute"))
    known = set().union(*_namings(graph))
    header = next((row for row in rows[:TOP] if _id_columns(row)), None)
    first = next((k for k, row in enumerate(rows) if known & set(row.cells[:1])), 0)
    if header is None and first and (len(rows[first - 1].cells) > 1 or len(rows[first].cells) == 1):
        # An unfamiliar first row is a header, unless it is a code like the ids below it.
        header = next((r for r in rows[:first][::-1] if not re.search(r"\d", r.cells[0])), None)
        if header:
            notes.append(f"Took {header} as the header of the vertex table.")
    rows = drop_margins(rows, header, notes)
    column = _choose_id_column(header, rows, known)
    by_id = _by_id(rows, column)
    index = match_ids(graph, by_id)
    if graph.vcount() and not index:
        raise InputError(
            f"None of its ids ({quote_some(by_id)}) is in the network "
            f"({quote_some(graph.vs['name'])}). Call the column of ids 'id'."
        )
    if unlisted := sorted(set(range(graph.vcount())) - set(index.values())):
        names = quote_some(graph.vs[unlisted]["name"])
        notes.append(f"In the network but not in the vertex table: {names}.")
    if new := [name for name in by_id if name not in index]:
        index |= add_isolates(graph, new)
        notes.append(f"The vertex table added {count(len(new), 'isolate')}: {quote_some(new)}.")
    for k, name in enumerate(header.cells if header else []):
        if name and k != column:
            values = _typed([row.cell(k) for row in by_id.values()])
            graph.vs[[index[key] for key in by_id]]["label" if name == "name" else name] = values


def read_waves(
    graph: ig.Graph, source: Any, encoding: str | None, notes: list[str]
) -> dict[str, int]:
    """The wave of each id, from an id,wave table or a zone file."""
    if hasattr(source, "items") and not hasattr(source, "columns"):
        rows = [Row(k, [clean(i), clean(w)]) for k, (i, w) in enumerate(source.items(), 1)]
        return {name: _wave(row, 1) for name, row in _by_id(rows, 0).items()}
    rows = _load(source, encoding, notes, ("wave", "zone", "vert", "node"))
    headers = [row for row in rows[:TOP] if _wave_column(row) is not None]
    header = headers[-1] if headers else None
    column = _wave_column(header) if header else None
    if header is None:  # titles and unfamiliar names end where the numbers start
        start = next((k for k, row in enumerate(rows) if number(row.cells[-1]) is not None), 0)
        if start:
            notes.append(f"Skipped above the waves: {name_some(rows[:start])}.")
        rows = rows[start:]
    rows = drop_margins(rows, header, notes)
    width = max((len(row.cells) for row in rows), default=0)
    if width == 1 and not column:
        if len(rows) != graph.vcount():
            raise InputError(
                f"A zone file gives one wave for each vertex in turn, but there are {len(rows):,} "
                f"waves for {graph.vcount():,} vertices. Use a table with the columns id and wave."
            )
        if graph["read_as"].startswith("edge list") and graph.vs["name"] not in (
            [str(k + start) for k in range(len(rows))] for start in (0, 1)
        ):
            raise InputError(
                "An edge list does not put its vertices in order, so waves cannot be matched to "
                "them by position. Use a table with the columns id and wave."
            )
        return {name: _wave(row, 0) for name, row in zip(graph.vs["name"], rows, strict=True)}
    if column is None and width != 2:
        raise InputError("No column is called 'wave'. Give the table the columns id and wave.")
    column = 1 if column is None else column
    ids = _choose_id_column(header, rows, set().union(*_namings(graph)), besides=column)
    return {name: _wave(row, column) for name, row in _by_id(rows, ids).items()}


def match_ids(graph: ig.Graph, names: Iterable[str]) -> dict[str, int]:
    """Find vertices by name, or by a file's own numbers or labels where more of them match."""
    names = list(names)
    matches = [{name: index[name] for name in names if name in index} for index in _namings(graph)]
    return max(matches, key=len)


def add_isolates(graph: ig.Graph, names: list[str]) -> dict[str, int]:
    if taken := sorted(set(names) & set(graph.vs["name"])):
        raise InputError(
            f"Name vertices in one way only: {quote_some(taken)} differ from the rest."
        )
    first = graph.vcount()
    graph.add_vertices(len(names), {"name": names})
    return {name: first + k for k, name in enumerate(names)}


def _namings(graph: ig.Graph) -> list[Mapping[str, int]]:
    namings = []
    for key in ("name", "id", "label", "Label"):
        if key in graph.vs.attributes():
            named = [(clean(value), v) for v, value in enumerate(graph.vs[key]) if clean(value)]
            if len(index := dict(named)) == len(named):
                namings.append(index)
    return [*namings, {}]


def _load(source: Any, encoding: str | None, notes: list[str], titles: Iterable[str]) -> list[Row]:
    if hasattr(source, "columns"):
        numbered = source.index.dtype.kind == "i" and source.index.name is None
        return frame_rows(source if numbered else source.reset_index())
    if not isinstance(source, str | PathLike):
        raise InputError(f"Expected a file or a pandas table, not {type(source).__name__}.")
    data = read_bytes(Path(source).expanduser())
    if data.startswith(b"PK\x03\x04"):
        rows = workbook_rows(data, Options(), notes, titles)
    else:
        rows = text_rows(decode(data, encoding, notes), Options(), notes, single_column=True)
    if not rows:
        raise InputError("The file holds no data.")
    return rows


def _id_columns(header: Row) -> list[int]:
    """Columns whose names suggest ids, the likeliest first."""
    names = [set(words(cell)) for cell in header.cells]
    exact = [k for word in _ID_NAMES for k, name in enumerate(names) if name == {word}]
    return exact + [k for k, name in enumerate(names) if "id" in name and len(name) == 2]


def _choose_id_column(
    header: Row | None, rows: list[Row], known: set[str], besides: int = -1
) -> int:
    named = [k for k in _id_columns(header) if k != besides] if header else []
    others = [k for k in range(len(header.cells) if header else 2) if k != besides]
    others.sort(key=lambda k: header is not None and not header.cells[k])  # row numbers go last
    for candidates in (named, others):
        matches = {k: len({row.cell(k) for row in rows} & known) for k in candidates}
        if any(matches.values()):
            return max(matches, key=matches.__getitem__)
    return [*named, *others, 0][0]


def _wave_column(header: Row) -> int | None:
    names = [words(cell) for cell in header.cells]
    found = [k for k, name in enumerate(names) if _WAVE_NAMES & set(name) and len(name) < 3]
    found = [k for k in found if not any(word.isdigit() for word in names[k])]
    return min(found, key=lambda k: (len(names[k]), names[k] == ["zone"]), default=None)


def _by_id(rows: list[Row], column: int) -> dict[str, Row]:
    if nameless := [row for row in rows if not row.cell(column)]:
        raise InputError(f"These rows have no id: {name_some(nameless)}. Fill in or remove them.")
    by_id: dict[str, Row] = {}
    for row in rows:
        earlier = by_id.setdefault(row.cell(column), row)
        if earlier.cells != row.cells:
            raise InputError(f"{earlier} and {row} describe the same id differently. Keep one.")
    return by_id


def _wave(row: Row, column: int) -> int:
    value = number(row.cell(column))
    if value is None or not 0 <= value < 1e6 or not value.is_integer():
        raise InputError(
            f"The wave on {row} must be a whole number: 0 for egos, 1 for their contacts, etc."
        )
    return int(value)


def _typed(cells: list[str]) -> list[Any]:
    """Numbers if the whole column is numeric; codes such as 007 and 1,200 stay text."""
    filled = [cell for cell in cells if cell not in _MISSING]
    if any(number(cell) is None or re.match(r"0\d|.*,\d{3}$", cell) for cell in filled):
        return [cell or None for cell in cells]
    convert = int if all(re.fullmatch(r"[-+]?\d{1,30}", cell) for cell in filled) else number
    return [None if cell in _MISSING else convert(cell) for cell in cells]
