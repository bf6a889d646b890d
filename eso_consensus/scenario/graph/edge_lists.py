"""Edge lists. A header that names the columns decides what they are."""

import re

from ..errors import listing
from ..tree import Item
from .cells import Reading, Rows, Table, is_number, trimmed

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
    remark = table.remark if len(table.remark) == max(map(len, rows)) else []
    for header, body in ([cell.value for cell in rows[0]], rows[1:]), (remark, rows):
        if ends := _ends(header, body, PLAIN):
            return _picked(header, body, ends, directed)
    return None


def read_edge_list(table: Table, directed: bool) -> Reading:
    rows = trimmed(table.rows)
    if len(rows[0]) == 1 and len(rows) > 1 and is_number(rows[0][0]):
        del rows[0]  # a count of the agents
    top = [cell.value for cell in rows[0]]
    body = rows[1:]
    ends = _ends(top, body, LIKELY) or _ends(top, body, (_EITHER,)) or _guessed_ends(rows)
    if ends:
        return _picked(top, body, ends, directed)
    choices = ""
    if all(is_number(cell) for row in rows for cell in row):
        choices = f"it has no header, so {' to '.join(top[:2])} is its first edge"
        choices += ", and column 3 is the weight" * any(len(row) > 2 for row in rows)
    return Reading([], rows, "an edge list", choices)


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


def _picked(header: list[str], rows: Rows, ends: list[int], directed: bool) -> Reading:
    titles = header + [f"column {i + 1}" for i in range(len(header), max(map(len, rows)))]
    rest = [i for i in range(len(titles)) if i not in ends]
    ends = ends if directed else sorted(ends)
    weights = _weight(titles, rows, rest)
    edges = list[list[Item]]()
    for row in rows:
        if len(row) <= max(ends):
            raise row[0].error("this edge lacks one of its ends. Fill it in, or remove the line.")
        a, b, *weight = (
            row[i] for i in ends + weights if i < len(row) and (i in ends or row[i].value)
        )
        edges.append([a, b, *weight])
        if directed and any(cell.value == "Undirected" for cell in row):  # as Gephi marks it
            edges.append([b, a, *weight])
    shown = [repr(title or f"column {i + 1}") for i, title in enumerate(titles)]
    choices = f"edges lead from {shown[ends[0]]} to {shown[ends[1]]}"
    choices += "".join(f", with the weight {shown[i]}" for i in weights)
    choices += ", or 1 where it is blank" * any(len(edge) < 2 + len(weights) for edge in edges)
    if ignored := [shown[i] for i in rest if i not in weights]:
        choices += f"; ignored: {listing(ignored)}"
    return Reading([], edges, "an edge list", choices)
