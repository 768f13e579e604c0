"""Double failures that leave two bays joined, but only through switches."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from functools import cache

from busrank.topology.canonical import HUB_DEGREE, twin_cells
from busrank.topology.cuts.graph import CutGraph
from busrank.topology.traversal import shortest_path

Cut = tuple[int, int]


def bypass_cuts(
    graph: CutGraph, matters: Callable[[int, int], bool]
) -> Iterator[tuple[Cut, tuple[int, int]]]:
    """Each such minimal cut, with the bits of a pair of bays that it parts.

    Pairs of twin bays have the same cuts, so each kind of pair is worked out once.
    """
    plain = [v not in graph.with_breaker for v in range(len(graph.adjacency))]
    piece = graph.plain_piece
    pairs = [
        (s, t)
        for s, t in itertools.combinations(graph.bay_vertices, 2)
        if piece[s] == piece[t] and matters(graph.bay_bit[s], graph.bay_bit[t])
    ]
    if not pairs:
        return
    hubs = graph.with_bus | {v for v, near in enumerate(graph.adjacency) if len(near) >= HUB_DEGREE}
    colours = [(bool(bit), plain[v]) for v, bit in enumerate(graph.bay_bit)]
    families = twin_cells(graph.adjacency, colours, hubs)
    home = {
        vertex: (f, c, position)
        for f, family in enumerate(families)
        for c, cell in enumerate(family)
        for position, vertex in enumerate(cell)
    }

    def image(vertex: int, swaps: list[tuple[int, int, int]]) -> int:
        if vertex not in home:
            return vertex
        f, c, position = home[vertex]
        for family, a, b in swaps:
            if family == f and c in (a, b):
                c = a + b - c
        return families[f][c][position]

    known: dict[tuple[int, int], list[Cut]] = {}
    for s, t in pairs:
        # Exchange cells until the two bays stand in the first cells of their families.
        swaps: list[tuple[int, int, int]] = []
        for bay in (s, t):
            if bay in home:
                f, c, _ = home[image(bay, swaps)]
                first_free = sum(family == f for family, _, _ in swaps)
                if c >= first_free:
                    swaps.append((f, c, first_free))
        model = image(s, swaps), image(t, swaps)
        if model not in known:
            known[model] = _cuts_of_pair(graph, *model)
        for cut in known[model]:
            y, x = sorted(image(vertex, swaps[::-1]) for vertex in cut)
            yield (y, x), (graph.bay_bit[s], graph.bay_bit[t])


def _cuts_of_pair(graph: CutGraph, s: int, t: int) -> list[Cut]:
    """A cut must hit every proper path, so only the elements of a few such paths are tried."""

    found: list[set[int]] = []

    @cache
    def path_without(*gone: int) -> set[int] | None:
        path = next((path for path in found if path.isdisjoint(gone)), None)
        if path is None and (path := _proper_path(graph, s, t, gone)):
            found.append(path)
        return path

    tried = {(min(x, y), max(x, y)) for x in path_without() or () for y in path_without(x) or ()}
    return [c for c in sorted(tried) if all(map(path_without, c)) and path_without(*c) == set()]


def _proper_path(graph: CutGraph, s: int, t: int, gone: tuple[int, ...]) -> set[int] | None:
    """Elements that hold a path with a breaker; empty if no path has one; None if there is none."""
    forest = graph.without(*gone, roots=[s])
    if not forest.whole[t]:
        return None
    block, breaker = graph.blocks(forest)
    vertex = t
    while vertex != s and block[vertex] not in breaker:
        vertex = forest.parent[vertex]
    if vertex == s:
        return set()

    # Two disjoint paths lead from that breaker to the bays: a shortest one, and then a path that
    # augments it, as in a flow. That one may only run backwards along the first.
    start = breaker[block[vertex]]
    first = shortest_path(start, (s, t), lambda v: [w for w in graph.adjacency[v] if w not in gone])
    before = {b: a for a, b in itertools.pairwise(first)}

    def steps(v: int) -> list[int]:
        return [before.get(w, w) for w in (*graph.adjacency[v], v) if w not in gone]

    second = shortest_path(start, (s + t - first[-1],), steps)
    return {*first, *second} - {s, t}
