"""Edge lists. A header that names the columns decides what they are."""

import re

from ..errors import listing
from .cells import Reading, Rows, Table, is_number, trimmed

TITLE_ROWS = 10  # that may stand above a header

_UNIT = re.compile(r"[-–—]*|[(\[].*|.*/.*")
_MISSING = "nan", "inf", "infinity", "na", "null", "none"  # as programs write a gap
_THING = r"(agent|node|vertex|robot)"
_TITLE = rf"({_THING} )?({{}})( ?{_THING})?( ?id)?"
PLAIN = _TITLE.format("source|src|from|sender"), _TITLE.format("target|dst|dest|to|receiver")
# These might be agents' own names, above a matrix.
LIKELY = _TITLE.format("start|origin|parent"), _TITLE.format("end|destination|child")
_EITHER = "|".join([rf"[uvij]|row|col|{_THING} ?[12abij]?|end ?nodes ?[12]", *PLAIN, *LIKELY])
_WEIGHT = r"(edge )?(w|weights?)( ?[(\[].*)?"
_AMOUNT = rf"{_WEIGHT}|gain|value|data|cost|dist(ance)?|strength|coupling|a ?ij"
_COUNTER = r"|#|edge|link|(edge|link)? ?(id|idx|index|no\.?|nr\.?|num|number|key)|unnamed: 0"


def _columns(pattern: str, header: list[str]) -> list[int]:
    titles = (re.sub("[-_ ]+", " ", title[:80].lower()) for title in header)
    return [i for i, title in enumerate(titles) if re.fullmatch(pattern, title)]


def _ends(header: list[str], body: Rows, patterns: tuple[str, ...]) -> list[int]:
    """The two columns that the patterns name in turn, unless agents have those names."""
    used = {cell.value.lower() for row in body for cell in row}
    found = [[i for i in _columns(p, header) if header[i].lower() not in used] for p in patterns]
    fits = body and all(len(columns) * len(patterns) == 2 for columns in found)
    return [i for columns in found for i in columns] if fits else []


def read_by_header(table: Table, directed: bool) -> Reading | None:
    """If a header, which may be a comment, says plainly which columns are the two ends."""
    rows = trimmed(table.rows)
    for i, row in enumerate(rows[: TITLE_ROWS + 1]):
        header = [cell.value for cell in row]
        if not all(_columns(pattern, header) for pattern in PLAIN):
            continue
        body = rows[i + 1 :]
        if not body and i == 0:
            raise row[0].error("there is a header, but no edge. Write one on each line below it.")
        if ends := _ends(header, body, PLAIN):
            _require_titles(rows[:i], body, ends)
            reading = _picked(header, body, ends, directed)
            return reading.noting(f"its header is line {row[0].line}" if i else "")
    fits = len(table.remark) == max(map(len, rows))
    if fits and (ends := _ends(table.remark, rows, PLAIN)):
        return _picked(table.remark, rows, ends, directed)
    return None


def _agents(rows: Rows, ends: list[int]) -> set[str]:
    return {row[i].value for row in rows for i in ends if i < len(row)} - {""}


def _require_titles(above: Rows, body: Rows, ends: list[int]) -> None:
    """A row above the header is a title, unless it could be an edge."""
    agents = _agents(body, ends)
    width = max(map(len, body))
    for row in above:
        if max(ends) < len(row) <= width and _agents([row], ends) & agents:
            raise row[0].error(
                "this may be an edge or a title. Move it below the header, or put # before it."
            )


def read_edge_list(table: Table, directed: bool) -> Reading:
    rows = trimmed(table.rows)
    top = [cell.value for cell in rows[0]]
    body = rows[1:]
    ends = _ends(top, body, LIKELY) or _ends(top, body, (_EITHER,)) or _guessed_ends(rows)
    if ends:
        return _picked(top, body, ends, directed)
    choices = ""
    if all(is_number(cell) for row in rows for cell in row):
        choices = f"it has no header, so {' to '.join(top[:2])} is its first edge"
        if any(len(row) > 2 for row in rows):
            choices += ", and column 3 is the weight"
    _require_both_ends(rows)
    return Reading([], rows, "an edge list", choices)


def _require_both_ends(edges: Rows) -> None:
    """Among numbered agents, a word such as NaN is a gap in the data, and no name."""
    ends = [cell for edge in edges for cell in edge[:2]]
    gaps = [cell for cell in ends if cell.value.lower() in _MISSING]
    others = [cell for cell in ends if cell.value.lower() not in _MISSING]
    if gaps and others and all(map(is_number, others)):
        raise gaps[0].error(
            f"{gaps[0].value!r} is no agent's number. Fill it in, or remove the line."
        )


def _guessed_ends(rows: Rows) -> list[int]:
    """Of a first row that cannot be an edge, and so is a header in words that we do not know."""
    top = [cell.value for cell in rows[0]]
    body = rows[1:]
    if not body or len(body[0]) < 2:
        return []
    if top[0] == "" and len(top) in (3, 4):  # a data frame with its index
        return [1, 2]
    if {title.lower() for title in top[:2]} & {c.value.lower() for row in body for c in row}:
        return []
    if len(top) > 2 and not is_number(rows[0][2]):
        counted = 0 in _columns(_COUNTER, top) and len({r[0].value for r in body}) == len(body)
        return [1, 2] if counted and 2 not in _columns(_AMOUNT, top) else [0, 1]
    if len(top) != 2 or any(map(is_number, rows[0])):
        return []
    if not all(is_number(cell) for row in body for cell in row):
        raise rows[0][0].error(
            f"the graph is disconnected: {top[0]} and {top[1]} are in no other edge. "
            "If this line is a header, write from and to in it."
        )
    return [0, 1]


def _weight(titles: list[str], rows: Rows, rest: list[int]) -> list[int]:
    """The column so named or, of three, the one that is left, if it may hold weights."""
    if named := _columns(_WEIGHT, titles):
        return named[:1]
    if len(rest) != 1 or rest[0] in _columns(_COUNTER, titles):
        return []
    numbers = any(len(row) > rest[0] and is_number(row[rest[0]]) for row in rows)
    return rest if numbers and (rest == [2] or rest[0] in _columns(_AMOUNT, titles)) else []


def _is_units(rows: Rows, ends: list[int], weights: list[int]) -> bool:
    """Whether the first row gives the columns' units, such as 1/s, and is no edge."""
    first, *rest = rows
    if not rest or any(map(is_number, first)):
        return False
    names = _agents([first], ends)
    if all(_UNIT.fullmatch(name) for name in names):
        return True
    worded_weight = any(i < len(first) and first[i].value for i in weights)
    return worded_weight and names.isdisjoint(_agents(rest, ends))


def _picked(header: list[str], rows: Rows, ends: list[int], directed: bool) -> Reading:
    titles = header + [f"column {i + 1}" for i in range(len(header), max(map(len, rows)))]
    rest = [i for i in range(len(titles)) if i not in ends]
    ends = ends if directed else sorted(ends)
    weights = _weight(titles, rows, rest)
    reading = Reading([], [], "an edge list")
    units = rows[0] if _is_units(rows, ends, weights) else None
    for row in rows[1:] if units else rows:
        if len(row) <= max(ends):
            raise row[0].error("this edge lacks one of its ends. Fill it in, or remove the line.")
        a, b = (row[i] for i in ends)
        weight = [row[i] for i in weights if i < len(row) and row[i].value]
        reading.edges.append([a, b, *weight])
        if directed and any(cell.value == "Undirected" for cell in row):  # as Gephi marks it
            reading.edges.append([b, a, *weight])
    _require_both_ends(reading.edges)

    shown = [repr(title or f"column {i + 1}") for i, title in enumerate(titles)]
    columns = f"edges lead from {shown[ends[0]]} to {shown[ends[1]]}"
    if weights:
        columns += f", with the weight {shown[weights[0]]}"
        if any(len(edge) == 2 for edge in reading.edges):
            columns += ", or 1 where it is blank"
    reading = reading.noting(columns)
    if ignored := [shown[i] for i in rest if i not in weights]:
        reading = reading.noting(f"ignored: {listing(ignored)}")
    return reading.noting(f"line {units[0].line} gives units" if units else "")
