"""The counts of agents and edges with which published edge lists begin."""

from ..parse import as_number, numbered
from ..tree import Item
from .cells import Rows, Table, is_number, trimmed


def _whole_numbers(row: list[Item]) -> list[int]:
    """Empty unless every cell is one."""
    values = [as_number(cell.value) for cell in row]
    whole = [int(value) for value in values if value and value > 0 and value.is_integer()]
    return whole if len(whole) == len(row) else []


def _agents(edges: Rows) -> set[str]:
    return {numbered(cell.value) for row in edges for cell in row[:2]}


def _has_edges(edges: Rows, count: int) -> bool:
    """A file may list an edge in both directions, and count it once."""
    pairs = {frozenset(_agents([row])) for row in edges}
    return count in (len(edges), len(pairs))


def _numbered_up_to(edges: Rows, count: int) -> bool:
    """Whether the agents are just 0 to count − 1, or 1 to count."""
    agents = _agents(edges)
    return len(agents) == count and any(
        agents == {numbered(str(first + i)) for i in range(count)} for first in (0, 1)
    )


def _require_counts(first: Item, agents: int, count: int, edges: Rows) -> str:
    """Return the note for counts that agree with the edges."""
    found = len(_agents(edges))
    if found != agents or not _has_edges(edges, count):
        raise first.error(
            f"it begins with a count of {agents} agents and {count} edges, but {len(edges)} edges "
            f"among {found} agents follow. Add what is missing, or remove the counts."
        )
    return f"it begins with a count of {agents} agents and {count} edges"


def without_counts(table: Table) -> tuple[Table, str]:
    """The table less its counts, and a note on how its top was read, if that is in doubt."""
    rows = trimmed(table.rows)
    top = _whole_numbers(rows[0])
    rest = rows[1:]
    if not top or not rest:
        return table, ""
    first = rows[0][0]
    below = Table(table.rows[1:], table.remark)

    if len(top) == 1:  # the agents, and perhaps the edges on the next line
        second = _whole_numbers(rest[0])
        if len(second) == 1 and len(rest) > 1 and len(rest[1]) > 1:
            note = _require_counts(first, top[0], second[0], rest[1:])
            return Table(table.rows[2:], table.remark), note
        is_a_list = all(len(row) in (2, 3) for row in rest) and len(rest) != top[0]
        if is_a_list and len(found := _agents(rest)) < top[0]:
            raise first.error(
                f"it begins with a count of {top[0]} agents, but its edges name {len(found)}. "
                "Add the missing edges, or remove the count."
            )
        return below, "its first line counts the agents"
    if top[0] < 2 or any(len(row) not in (2, 3) for row in rest):
        return table, ""
    if len(top) == 3 and top[0] == top[1]:  # Matrix Market's rows, columns and entries
        return below, _require_counts(first, top[0], top[2], rest)
    if len(top) != 2:
        return table, ""

    agents, count = top
    agents_fit = _numbered_up_to(rest, agents)
    edges_fit = _has_edges(rest, count)
    if agents_fit and edges_fit and agents > 2:  # `2 1` above `1 0` is likelier a path
        note = _require_counts(first, agents, count, rest)
        return below, f"{note}. If that line is an edge, put the header from,to above it"
    named = not any(is_number(cell) for row in rest for cell in row[:2])
    no_edge = agents == count or _agents(rest).isdisjoint(_agents(rows[:1]))
    if no_edge and (agents_fit or edges_fit or named):
        return below, _require_counts(first, agents, count, rest)
    if agents_fit or edges_fit:
        return table, "if its first line counts the agents and edges instead, remove that line"
    return table, ""
