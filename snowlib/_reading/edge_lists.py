"""Edge lists: find the header and the two id columns, or say why that cannot be done."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from snowlib._errors import InputError, name_some
from snowlib._reading.options import Options, count, option, quote_some
from snowlib._reading.tables import TOP, Row, drop_margins, words
from snowlib._reading.text import clean, natural_key, number
from snowlib._reading.ties import Ties

# The names of the two ends of a tie, once filler such as "id" is removed.
_ENDS = re.findall(
    r"(\w+)/(\w*)",
    "source/target from/to ego/alter src/dst src/dest src/tgt source/destination head/tail "
    "origin/destination sender/receiver sender/recipient recruiter/recruit recruiter/respondent "
    "recruiter/ referrer/ nominator/nominee respondent/contact respondent/alter "
    "respondent/friend 1/2 a/b i/j u/v",
)
_FILLER = re.compile("ids?|node|vertex|name|person|actor|no|nr|v(?=$)")
_HEADING = re.compile(
    "ids?|names?|nodes?|vertex|vertices|persons?|people|actors?|friends?|contacts?|partners?|"
    "respondents?|participants?|egos?|alters?|sources?|targets?|from|authors?|users?|members?|"
    "students?|cases?|who|whom|named|networks?|edges?|ties?|survey|study|exported|title"
)
_WEIGHTS = {"weight", "weights", "value", "tie", "strength", "count", "edge", "link"}
_MISSING = {
    "na",
    "n/a",
    "nan",
    "null",
    "none",
    "-",
    ".",
    "?",
    "#n/a",
    "#ref!",
    "#value!",
    "#div/0!",
}


def read_edge_list(rows: list[Row], options: Options, notes: list[str]) -> Ties:
    header = _find_header(rows, options, notes)
    rows = [row for row in rows if header is None or row.line > header.line]
    if header is None and options.header_line is None:
        header, rows = _split_off_top(rows, options, notes)
    rows = drop_margins(rows, header, notes)
    if header and options.columns is None:
        header = _align(header, rows, notes)
    columns = _choose_columns(header, rows, options)
    _check_other_columns(header, rows, columns, options, notes)
    named = _name_ends(rows, columns, notes)
    absent = _zero_weights(header, rows, columns, notes)

    ids = sorted({name for ends in named for name in ends if name}, key=natural_key)
    _check_ids(ids, notes)
    index = {name: vertex for vertex, name in enumerate(ids)}
    pairs = [
        (index[source], index[target])
        for row, (source, *targets) in zip(rows, named, strict=True)
        for target in targets
        if source and target and row.line not in absent
    ]
    used = quote_some(header.cell(k) if header else k + 1 for k in columns)
    heading = f"header on line {header.line}" if header else "no header"
    return Ties(ids, pairs, f"edge list, {heading}, ids in columns {used}")


def named_columns(header: Row) -> list[int] | None:
    """The id columns, where their names give them away."""
    names = [
        "".join(word for word in parts if len(parts) < 2 or not _FILLER.fullmatch(word))
        for parts in map(words, header.cells)
    ]
    names = ["" if _FILLER.fullmatch(name) and name != "v" else name for name in names]
    found = {name: k for k, name in reversed(list(enumerate(names))) if header.cells[k]}
    for first, second in _ENDS:
        if first in found and second in found:
            spelt = header.cells[found[first]] + header.cells[found[second]]
            # Short names such as a and b are ids too, so they count only beside a longer one.
            if len(first) > 1 or len(spelt) > 4 or (first in "iu" and len(spelt) == 2):
                return [found[first], found[second]]
    return None


def _find_header(rows: list[Row], options: Options, notes: list[str]) -> Row | None:
    if options.header_line:
        header = next((row for row in rows if row.line == options.header_line), None)
        if header is None:
            raise InputError(f"Line {options.header_line} is empty, so it cannot be the header.")
        return header
    if options.header_line == 0:
        return None
    wanted = {c.casefold() for c in options.columns or () if isinstance(c, str) and not c.isdigit()}
    for position, row in enumerate(rows[:TOP]):
        if wanted and wanted <= {cell.casefold() for cell in row.cells}:
            return row
        columns, below = named_columns(row), rows[position + 1 :]
        if columns and _is_header(row, columns, below):
            ids = {other.cell(k) for other in below for k in columns} - {""}
            if above := [other for other in rows[:position] if ids & set(other.cells)]:
                if min(len(row.cells[k]) for k in columns) == 1:
                    continue
                notes.append(f"Skipped above the header: {name_some(above)}.")
            return row
        if not row.cells[0] and len(row.cells) > 2 and below and _counts(below, 0):
            return row  # R and pandas leave the heading of their row numbers blank
    return None


def _is_header(row: Row, columns: list[int], below: list[Row]) -> bool:
    """Names such as i, j or node1, node2 are a header only if the ids below are unlike them."""
    names = [row.cells[k] for k in columns]
    if not any(len(name) == 1 or re.search(r"\d", name) for name in names):
        return True
    shapes = {_shape(other.cell(k)) for other in below if other.cells != row.cells for k in columns}
    return bool(below) and _shape(names[0]) not in shapes


def _shape(name: str) -> str:
    """p301 and p7 share a shape, as do Ann and Ann Lee, and a and B."""
    if re.search(r"\d", name):
        return re.sub(r"\d+", "0", name.casefold())
    return "letter" if len(name) == 1 else "address" if "@" in name else "words"


def _split_off_top(
    rows: list[Row], options: Options, notes: list[str]
) -> tuple[Row | None, list[Row]]:
    """With no familiar header, the ties start at the first row that resembles those below."""
    columns = [int(c) - 1 for c in options.columns or () if str(c).isdigit()] or [0, 1]
    uses = Counter(name for row in rows for name in {row.cell(k) for k in columns} if name)
    start = 0
    while start < min(len(rows) - 1, TOP) and not _is_data(rows, start, columns, uses):
        start += 1
    if start == 0:
        return None, rows
    header = rows[start - 1] if sum(map(bool, rows[start - 1].cells)) > 1 else None
    if titles := rows[: start - 1 if header else start]:
        notes.append(
            f"Skipped as a title: {name_some(titles)}. If that is data, pass "
            f"{option('header_line', 0)}."
        )
    return header, rows[start:]


def _is_data(rows: list[Row], position: int, columns: list[int], uses: Counter[str]) -> bool:
    row, below = rows[position], rows[position + 1 :][-1000:]
    ends = [name for k in columns if (name := row.cell(k))]
    width = Counter(len(other.cells) for other in below).most_common(1)[0][0]
    shapes = {_shape(other.cell(k)) for other in below for k in columns if other.cell(k)}
    if len(row.cells) > width and "words" not in shapes and _shape(row.cells[0]) == "words":
        return False  # a title split at its spaces, which may well hold a number
    if not ends or ends[0].endswith(":") or (not row.cells[0] and len(ends) < len(columns)):
        return bool(ends) and uses[ends[0]] > 1
    if any(uses[name] > 1 for name in ends):
        return True
    if row.cells[:2] == ["0", "1"] and "0" not in shapes:
        return False  # pandas's names for unnamed columns
    if all(number(name) is not None or name.casefold() in _MISSING for name in ends):
        return True
    alike = [_shape(name) in shapes for name in ends]
    if any(like and _shape(name) != "words" for like, name in zip(alike, ends, strict=True)):
        return True
    if len(ends) == 1 or any(_HEADING.fullmatch(word) for name in ends for word in words(name)):
        return False
    if re.fullmatch(r"([VXC]|\D{2,})[01],\1[12]", ",".join(ends), re.I):
        return False
    if all(re.search(r"\d", name) for name in [*ends, *shapes]) and shapes != {"0"}:
        return True
    for k, cell in enumerate(row.cells):
        if all(number(other.cell(k)) is not None for other in below):
            if number(cell) is None and _shape(cell) == "words":
                return False
            if k not in columns:
                return True
    if not any(alike) and (shapes == {"0"} or not re.search(r"\d", "".join(ends))):
        return False
    raise InputError(
        f"It is unclear whether {row} is a header or a tie, as its names appear nowhere else. Pass "
        f"{option('header_line', row.line)} if it is a header, or --header-line 0 if it is a tie."
    )


def _align(header: Row, rows: list[Row], notes: list[str]) -> Row:
    """R's write.table numbers the rows, and gives that column no heading."""
    first = [row.cells[0] for row in rows]
    if any(len(row.cells) != len(header.cells) + 1 for row in rows) or len(rows) < 2:
        return header
    if not all(map(str.isdecimal, first)) or len(set(first)) < len(first):
        return header
    if not _counts(rows, 0) or len(rows) < 4 or len({row.cells[2] for row in rows}) < 2:
        raise InputError(
            "The rows have one more cell than the header. If the first only numbers them, pass "
            f"{option('columns', [2, 3])}; if it is an id, pass --columns 1 2."
        )
    notes.append("The first column has no heading and counts the rows, so it was skipped.")
    return header._replace(cells=["", *header.cells])


def _choose_columns(header: Row | None, rows: list[Row], options: Options) -> list[int]:
    width = max(len(row.cells) for row in [*rows, header or Row(0, [])])
    if options.columns is not None:
        columns = [_column(choice, header, width) for choice in options.columns]
        if len(set(columns)) < len(columns):
            raise InputError("Each column can be chosen only once.")
        return columns
    if width < 2:
        raise InputError(
            "A tie needs two ids, but only one column was found. If something unusual separates "
            f"them, pass it as in {option('delimiter', ':')}."
        )
    if header is None:
        return [0, 1]
    if familiar := named_columns(header):
        return familiar
    labelled = [k for k, name in enumerate(header.cells) if name]
    stems = {k: words(header.cells[k])[:-1] for k in labelled if header.cells[k][-1].isdigit()}
    series = [k for k in stems if stems[k] == next(iter(stems.values()))]
    if len(series) == 2 and series[0] == labelled[0]:
        return series
    if len(labelled) == 2:
        return labelled
    values = {k: {row.cell(k) for row in rows} - {""} for k in labelled}
    sharing = {(i, j) for i, j in combinations(labelled, 2) if values[i] & values[j]}
    owners = {i for i, j in sharing if j in series and i not in series}
    if len(series) > 1 and len(owners) == 1 and all(j in series for _, j in sharing):
        return [owners.pop(), *series]  # one row a respondent: id, friend1, friend2, ...
    if len(labelled) > 2 and not _counts(rows, labelled[0]) and labelled[1] not in series:
        first, second = labelled[:2]
        if (first, second) in sharing or (not sharing and len(values[second]) > 2):
            return [first, second]
    raise InputError(
        f"It is unclear which of the columns {quote_some(header.cells)} hold the two ends of a "
        f"tie. Name or number them, as in {option('columns', [1, 2])}."
    )


def _counts(rows: list[Row], column: int) -> bool:
    """Whether a column only numbers the rows."""
    cells = [row.cell(column) for row in rows]
    return any(cells == [str(k + start) for k in range(len(rows))] for start in (0, 1))


def _column(choice: str | int, header: Row | None, width: int) -> int:
    names = [cell.casefold() for cell in header.cells] if header else []
    if isinstance(choice, str) and choice.strip().casefold() in names:
        return names.index(choice.strip().casefold())
    if str(choice).isdecimal() and 1 <= int(choice) <= width:
        return int(choice) - 1
    known = f"{quote_some(header.cells)}, or " if header else ""
    raise InputError(f"There is no column {choice!r}. Choose from {known}the numbers 1 to {width}.")


def _check_other_columns(
    header: Row | None, rows: list[Row], columns: list[int], options: Options, notes: list[str]
) -> None:
    """Extra columns are ignored, unless they look like more contacts or a split name."""
    extra = [(k, c) for row in rows for k, c in enumerate(row.cells) if c and k not in columns]
    if not extra or options.columns is not None:
        return
    others = sorted({k for k, _ in extra})
    if header and len(header.cells) <= others[-1] and len(header.cells) == 2 == len(columns):
        long = [row for row in rows if len(row.cells) > 2 and number(row.cells[2]) is None]
        if long := [row for row in long if not row.cells[2].startswith(("#", "%"))]:
            raise InputError(
                f"These rows have more cells than the header: {name_some(long)}. Put quotation "
                f"marks around ids that hold the separator, or pass {option('columns', [1, 2])}."
            )
    if header is None and len({len(row.cells) for row in rows if len(row.cells) > 1}) > 1:
        ids = {row.cell(k) for row in rows for k in columns}
        cells = [c for row in rows if row.cell(2)[:1] not in "#%{" for c in row.cells[2:]]
        known = [cell for cell in cells if cell in ids]
        if len(known) > len(cells) / 3 and (len(others) > 1 or None in map(number, known)):
            every = option("columns", list(range(1, others[-1] + 2)))
            raise InputError(
                "The rows differ in length, and ids appear beyond the second column. If each row "
                f"lists a vertex and its contacts, pass {every}; if ids hold spaces, put quotation "
                "marks around them; to read only the first two columns, pass --columns 1 2."
            )
    ignored = quote_some((header.cell(k) if header else "") or k + 1 for k in others)
    notes.append(f"Ties are unweighted, and these columns were not read as ids: {ignored}.")


def _name_ends(rows: list[Row], columns: list[int], notes: list[str]) -> list[list[str]]:
    named = [[row.cell(k) for k in columns] for row in rows]
    ids = {name for ends in named for name in ends}
    for ends in named:
        remark = re.fullmatch(r"(.*?)\s+[#%]\s.*", ends[-1])
        if remark and (remark[1] in ids or remark[1][-1].isdigit()):
            ends[-1] = remark[1]
    # pandas writes 12 as 12.0 throughout a column that has a gap.
    values = [{ends[k] for ends in named} - {""} for k in range(len(columns))]
    if any(names and all(map(str.isdecimal, names)) for names in values):
        for k, names in enumerate(values):
            if names and all(re.fullmatch(r"\d+\.0+|\d(\.\d+)?[eE]\+\d\d", n) for n in names):
                notes.append(f"Read ids such as {min(names)!r} as whole numbers, like the others.")
                for ends in named:
                    ends[k] = clean(number(ends[k]))

    lone = [(row, ends) for row, ends in zip(rows, named, strict=True) if not all(ends[:2])]
    paired = "".join({name for ends in named if all(ends[:2]) for name in ends})
    foreign = {mark for mark in ",;:\t| " if mark not in paired} if paired else set(",;\t|")
    broken = [row for row, ends in lone if foreign & set("".join(ends))]
    broken += [row for row, ends in zip(rows, named, strict=True) if "\n" in "".join(ends)]
    if broken:
        raise InputError(
            f"These rows are neither a tie nor one id: {name_some(broken)}. Use one separator "
            "throughout, keep each id on one line, and start remarks with #."
        )
    if single := [row for row, ends in lone if sum(map(bool, ends)) == 1]:
        notes.append(
            f"{count(len(single), 'row')} with one id gave a vertex and no tie: "
            f"{name_some(single)}."
        )
    if empty := [row for row, ends in lone if not any(ends)]:
        notes.append(f"Skipped {count(len(empty), 'row')} with no id: {name_some(empty)}.")
    if headless := [row for row, ends in lone if not ends[0] and sum(map(bool, ends)) > 1]:
        raise InputError(f"These rows list contacts but not whose: {name_some(headless)}.")
    return named


def _zero_weights(
    header: Row | None, rows: list[Row], columns: list[int], notes: list[str]
) -> set[int]:
    """The lines that say, as a 0 in a matrix does, that a pair has no tie."""
    names = ["".join(words(cell)) for cell in header.cells] if header else []
    weight = next((k for k, name in enumerate(names) if name in _WEIGHTS and k not in columns), -1)
    if weight < 0:
        if not header and columns == [0, 1] and any(number(row.cell(2)) == 0 for row in rows):
            notes.append(
                "Rows with 0 in column 3 count as ties. If 0 means no tie, add the header "
                "source, target, weight."
            )
        return set()
    if names[weight] in ("edge", "link", "tie") and _counts(rows, weight):
        return set()
    cells = {row.line: row.cell(weight).casefold() for row in rows}
    absent = {line for line, cell in cells.items() if number(cell) == 0 or cell in ("no", "false")}
    if absent:
        notes.append(f"{count(len(absent), 'row')} with a {names[weight]} of 0 gave no tie.")
    return absent


def _check_ids(ids: Sequence[str], notes: list[str]) -> None:
    known = set(ids)
    parts = {name: split for name in ids if len(split := re.split(r"\s*[,;|]\s*", name)) > 1}
    lists = [name for name, split in parts.items() if known.intersection(split)]
    if len(lists) > max(1, len(parts) / 2):
        raise InputError(
            f"These cells seem to list several contacts: {quote_some(lists)}. Give each tie its "
            "own row, or each contact its own column (id, friend1, friend2, ...)."
        )
    if missing := [name for name in ids if name.casefold() in _MISSING]:
        notes.append(
            f"Read as ids like any other: {quote_some(missing)}. If they mark missing values, "
            "leave those cells empty."
        )
