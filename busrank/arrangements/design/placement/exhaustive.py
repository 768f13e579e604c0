"""Every placement that differs from the others by more than a symmetry."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from busrank.arrangements.design.placement.problem import Placing
from busrank.topology.canonical import Adjacency, canonical_order
from busrank.topology.protection.events import Integers

MOST_PLACEMENTS = 200_000
MOST_POSITIONS = 20


def distinct_placements(problem: Placing) -> Integers | None:
    """At least one of each class of equivalent placements, or None if there are too many.

    Interchangeable circuits are not told apart. The positions' symmetries are broken as by Puget
    (*Breaking symmetries in all different problems*, 2005): a position must hold no later kind of
    circuit than any position that it can be mapped to while the earlier positions stay fixed.
    """
    size, kinds = len(problem.groups), problem.kinds
    if len(kinds) == 1:
        return np.arange(size)[np.newaxis]
    if size > MOST_POSITIONS:
        return None
    return placements_within(problem, _orbits(problem), MOST_PLACEMENTS)


def placements_within(problem: Placing, orbits: list[list[int]], most: int) -> Integers | None:
    """The placements that fit and that these orbits leave, or None if there are over `most`."""
    kinds = problem.kinds
    rows = np.zeros((1, 0), dtype=np.int8)
    # For each row, the circuits left of each kind and the later kinds, and then a 0.
    left = np.cumsum([[0, *map(len, kinds[::-1])]], axis=1, dtype=np.int16)[:, ::-1]
    taking = np.tri(len(kinds), len(kinds) + 1, dtype=np.int16)
    for position, orbit in enumerate(orbits):
        earlier = [p for p in range(position) if position in orbits[p]]
        least = rows[:, earlier].max(axis=1, initial=0)[:, np.newaxis]
        possible = left[:, :-1] > np.maximum(left[:, 1:], len(orbit))
        possible &= np.arange(len(kinds), dtype=np.int8) >= least
        possible &= problem.allowed[position, [kind[0] for kind in kinds]]
        if np.count_nonzero(possible) > most:
            return None
        row, kind = np.divmod(np.flatnonzero(possible), len(kinds))
        rows = np.column_stack([rows.take(row, axis=0), kind.astype(np.int8)])
        left = left.take(row, axis=0) - taking.take(kind, axis=0)
    placements = np.empty(rows.shape, dtype=np.intp)
    order = np.argsort(rows, axis=1, kind="stable")
    np.put_along_axis(placements, order, np.concatenate(kinds)[np.newaxis], axis=1)
    return placements


def canonical_form(adjacency: Adjacency, colours: Sequence[int]) -> Hashable:
    """Equal only for coloured graphs that are the same but for their numbering."""
    order = canonical_order(adjacency, colours)
    place = {vertex: i for i, vertex in enumerate(order)}
    return tuple((colours[v], frozenset(place[far] for far in adjacency[v])) for v in order)


def _orbits(problem: Placing) -> list[list[int]]:
    """For each position, the later ones that a symmetry fixing the earlier ones maps it to."""
    colours, adjacency = _as_graph(problem)
    size = len(problem.groups)

    def form(fixed: int, moved: int) -> Hashable:
        marked = list(colours)
        for mark, vertex in enumerate([*range(fixed), moved], 1):
            marked[vertex] = -mark
        return canonical_form(adjacency, marked)

    # Positions that have been told apart stay apart when more are fixed.
    sort, orbits = list(colours), []
    for position in range(size):
        alike = [p for p in range(position + 1, size) if sort[p] == sort[position]]
        first_with: dict[Hashable, int] = {}
        for p in [position, *alike] if alike else ():
            sort[p] = -1 - first_with.setdefault(form(position, p), p)
        orbits.append([p for p in alike if sort[p] == sort[position]])
    return orbits


def _as_graph(problem: Placing) -> tuple[list[int], list[list[int]]]:
    """A coloured graph with the symmetries of the scores. Its first vertices are the positions.

    The scores can have symmetries that the yard lacks: a CT on one side of each breaker spoils a
    ring's mirror image, but makes no difference to where the circuits are best put.
    """
    palette: dict[Hashable, int] = {}
    colours: list[int] = []
    adjacency: list[list[int]] = []

    def add(role: str, values: ArrayLike, *neighbours: int) -> int:
        colour = (role, (np.array(values, dtype=np.float64).round(11) + 0.0).tobytes())
        colours.append(palette.setdefault(colour, len(palette)))
        adjacency.append(list(neighbours))
        for far in neighbours:
            adjacency[far].append(len(colours) - 1)
        return len(colours) - 1

    for cost, allowed in zip(problem.positions.per_fault, problem.allowed, strict=True):
        add("position", [cost, *allowed])
    joint = problem.joint
    least = joint[np.triu_indices(len(joint), 1)].min()
    for a, b in np.argwhere(np.triu(joint > least, 1)).tolist():
        add("joint loss", joint[a, b], a, b)
    for equipment, own in problem.positions.ties:
        state = add("tie", 0)
        for sets, per_fault in zip(equipment, own, strict=True):
            plan = add("plan", sets, state)
            for position in np.flatnonzero(per_fault.any(axis=0)).tolist():
                add("exposure", per_fault[:, position], plan, position)
    return colours, adjacency
