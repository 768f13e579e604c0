"""An order for a graph's vertices that owes nothing to their names or to the order of a file."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Sequence, Set
from typing import Any

Adjacency = Sequence[Sequence[int]]
HUB_DEGREE = 6
"""A joint with this many links serves as a bus, whatever it is called."""


def canonical_order(adjacency: Adjacency, colours: Sequence[Any]) -> list[int]:
    """The vertices, ordered by colour refinement (McKay, *Practical graph isomorphism*, 1981).

    Classes of vertices are split by how many neighbours they have in other classes. When nothing
    more splits, one vertex of a class is set apart and splitting goes on. Vertices still alike at
    that point are in practice images of each other under a symmetry, so the choice is immaterial.
    """
    rank = {colour: i for i, colour in enumerate(sorted(set(colours)))}
    class_of = [rank[colour] for colour in colours]
    classes: list[dict[int, None]] = [{} for _ in rank]
    for vertex in reversed(range(len(colours))):
        classes[class_of[vertex]][vertex] = None
    pending = deque(range(len(classes)))

    def set_apart(members: list[int]) -> None:
        for vertex in members:
            classes[class_of[vertex]].pop(vertex, None)
            class_of[vertex] = len(classes)
        pending.append(len(classes))
        classes.append(dict.fromkeys(members))

    first_open = 0
    while first_open < len(classes):
        if pending:
            counts: dict[int, int] = {}
            for vertex in classes[pending.popleft()]:
                for far in adjacency[vertex]:
                    counts[far] = counts.get(far, 0) + 1
            groups: dict[tuple[int, int], list[int]] = {}
            for far, count in counts.items():
                if len(classes[own := class_of[far]]) > 1:
                    groups.setdefault((own, count), []).append(far)
            for (old, _), members in sorted(groups.items()):
                if len(members) < len(classes[old]):
                    set_apart(members)
        elif len(classes[first_open]) > 1:
            set_apart([classes[first_open].popitem()[0]])
        else:
            first_open += 1
    return [next(iter(members)) for members in classes]


def twin_cells(
    adjacency: Adjacency, colours: Sequence[Hashable], hubs: Set[int]
) -> list[list[list[int]]]:
    """Families of interchangeable cells, a cell being what hangs together without the hubs.

    Twins have the same shape and colours and meet the same hubs, as the bays of a double bus do.
    Each family has two or more cells, whose vertices are listed in matching order.
    """
    seen = set(hubs)
    by_size: dict[int, list[list[int]]] = {}
    for start in range(len(adjacency)):
        if start not in seen:
            seen.add(start)
            cell = [start]
            for vertex in cell:
                fresh = [far for far in dict.fromkeys(adjacency[vertex]) if far not in seen]
                seen.update(fresh)
                cell += fresh
            by_size.setdefault(len(cell), []).append(cell)

    families: dict[Hashable, list[list[int]]] = {}
    for cell in (cell for cells in by_size.values() if len(cells) > 1 for cell in cells):
        local = {vertex: i for i, vertex in enumerate(cell)}
        inside = [[local[far] for far in adjacency[v] if far in local] for v in cell]
        marks = [(colours[v], tuple(sorted(h for h in adjacency[v] if h in hubs))) for v in cell]
        order = canonical_order(inside, marks)
        place = {old: new for new, old in enumerate(order)}
        shape = tuple((marks[i], tuple(sorted(place[j] for j in inside[i]))) for i in order)
        families.setdefault(shape, []).append([cell[i] for i in order])
    return [family for family in families.values() if len(family) > 1]
