"""Edge lists. A header that names the columns decides what they are."""

import re
from collections import Counter

from .cells import Reading, Rows, Table, is_number, trimmed

_THING = r"(agent|node|vertex|robot)"
_SPEAKER = rf"({_THING} )?(source|src|from|sender)( ?{_THING})?( ?id)?"
_LISTENER = rf"({_THING} )?(target|dst|dest|destination|to|receiver)( ?{_THING})?( ?id)?"
# These might be agents' own names, above a matrix.
_END = rf"[uvij]|{_THING} ?[12abij]?|end ?nodes ?[12]|(start|end)( ?node)?|parent|child"
_WEIGHT = r"(edge )?(w|weights?|gain|value|strength|coupling|a ?ij)( ?[(\[].*)?"
_COUNTER = r"|#|(edge|link|row)?( ?(id|idx|index|n|no\.?|nr\.?|num|number|key))?|unnamed: 0"
_NO_WEIGHT = rf"{_COUNTER}|label|name|type|colou?r|comment|notes?"


def _columns(pattern: str, header: list[str]) -> list[int]:
    titles = (re.sub("[-_ ]+", " ", title.lower()) for title in header)
    return [i for i, title in enumerate(titles) if re.fullmatch(pattern, title)]


def _named_ends(header: list[str]) -> list[int]:
    speakers, listeners = _columns(_SPEAKER, header), _columns(_LISTENER, header)
    return speakers + listeners if len(speakers) == len(listeners) == 1 else []


def read_by_header(table: Table, directed: bool) -> Reading | None:
    """If a header, which may be a comment, says plainly which columns are the two ends."""
    rows = trimmed(table.rows)
    top = [cell.value for cell in rows[0]]
    cells = {cell.value.lower() for row in rows[1:] for cell in row}
    ends = _named_ends(top)
    if ends and cells and not cells & {top[i].lower() for i in ends}:
        return _picked(top, rows[1:], ends if directed else sorted(ends))
    if (ends := _named_ends(table.remark)) and len(table.remark) == max(map(len, rows)):
        return _picked(table.remark, rows, ends if directed else sorted(ends))
    return None


def read_edge_list(table: Table) -> Reading:
    rows = trimmed(table.rows)
    top, body = [cell.value for cell in rows[0]], rows[1:]
    uses = Counter(cell.value.lower() for row in body for cell in row)
    if len(top) == 1 and body and is_number(rows[0][0]):
        return read_edge_list(Table(body, []))  # a count of the agents
    ends = [i for i in _columns(f"{_SPEAKER}|{_LISTENER}|{_END}", top) if not uses[top[i].lower()]]
    if len(ends) == 2 and body:
        return _picked(top, body, ends)
    if top[0] == "" and len(top) in (3, 4) and body:  # a data frame with its index
        return _picked(top, body, [1, 2])
    strangers = body and len(body[0]) > 1 and not any(uses[title.lower()] for title in top[:2])
    if strangers and len(top) > 2 and not is_number(rows[0][2]):
        first = 0 in _columns(_COUNTER, top)
        return _picked(top, body, [first + 0, first + 1])
    if strangers and len(top) == 2 and not any(map(is_number, rows[0])):
        if all(is_number(cell) for row in body for cell in row):
            return _picked(top, body, [0, 1])
        raise rows[0][0].error(
            f"the graph is disconnected: {top[0]} and {top[1]} are in no other edge. "
            "If this line is a header, write from and to in it."
        )
    numbered = all(is_number(cell) for row in rows for cell in row)
    weights = ", and column 3 is the weight" * any(len(row) > 2 for row in rows)
    return Reading([], rows, "an edge list", f"it has no header{weights}" * numbered)


def _picked(header: list[str], rows: Rows, ends: list[int]) -> Reading:
    width = max(map(len, rows))
    titles = header + [f"column {i + 1}" for i in range(len(header), width)]
    rest = [i for i in range(len(titles)) if i not in ends]
    weights = _columns(_WEIGHT, titles)
    if len(weights) > 1:
        weights = _columns("weights?", titles)[:1] or weights[:1]
    unknown = [i for i in rest if i not in _columns(_NO_WEIGHT, titles)]
    if not weights and unknown == [max(ends) + 1]:
        texts = all(len(row) <= unknown[0] or not is_number(row[unknown[0]]) for row in rows)
        weights = [] if texts else unknown
    edges = [
        [row[i] for i in ends if i < len(row)]
        + [row[i] for i in weights if i < len(row) and row[i].value and max(ends) < len(row)]
        or row[:1]
        for row in rows
    ]
    shown = [title or f"column {i + 1}" for i, title in enumerate(titles)]
    choices = f"edges lead from {shown[ends[0]]!r} to {shown[ends[1]]!r}"
    choices += "".join(f", with the weight {shown[i]!r}" for i in weights)
    choices += ", or 1 where it is blank" * any(len(edge) < 2 + len(weights) for edge in edges)
    if ignored := [repr(shown[i]) for i in rest if i not in weights]:
        choices += f"; ignored: {', '.join(ignored[:8])}"
    return Reading([], edges, "an edge list", choices)
