"""The failures, single and double, that no switching can get round.

A failure is *beyond switching* for two bays if, with every other device free to close, no path
through a breaker joins them. Two bays of one zone need only a path.

Failures that leave no path at all are articulation points: of the graph for single ones, and of
the graph less one element for double ones, for all pairs of bays at once. Those that leave only
paths without a breaker exist only in yards with bypasses, and `bypass_cuts` finds them.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from busrank.progress import tracked
from busrank.topology.cuts.bypasses import bypass_cuts
from busrank.topology.cuts.graph import CutGraph
from busrank.topology.masks import BayMask
from busrank.topology.protection.events import State
from busrank.topology.traversal import Forest, bits

Pairs = list[tuple[BayMask, BayMask]]
"""A set of pairs of bays. Each (A, B) of disjoint masks gives every pair with a bay in each."""
Joined = list[tuple[BayMask, BayMask]]
"""Each (A, B) says that the bays A are properly joined to the bays B and to no others."""


@dataclass(frozen=True)
class Cuts:
    """Minimal cut sets between bays of the same island, as elements of a `CutGraph`."""

    single: dict[int, Pairs]
    double: dict[tuple[int, int], Pairs]


class _Left(NamedTuple):
    """The bays once an element has failed."""

    parts: list[BayMask]
    """Those of each piece of the graph."""
    plain_groups: list[BayMask]
    """The groups of two or more bays between which no path has a breaker."""

    @classmethod
    def found(cls, graph: CutGraph, forest: Forest) -> _Left:
        parts = [forest.whole[v] for v in forest.order if forest.parent[v] < 0]
        return cls(parts, _without_breakers(graph, forest) if graph.has_plain_paths else [])

    def cut(self, intact: Forest, element: int) -> _Left:
        """From those of the `intact` graph, for an element that is on no loop."""
        others = (part for part in self.parts if part != intact.whole[element])
        pieces = filter(None, [*others, *intact.pieces_without(element)])
        parts = sorted(pieces, key=lambda part: next(bits(part)))
        groups = (group & part for group in self.plain_groups for part in parts)
        return _Left(parts, [group for group in groups if group.bit_count() > 1])


def across(parts: Iterable[int]) -> Pairs:
    """The pairs that have their two bays in different parts.

    >>> across([0b001, 0b010, 0b100])
    [(2, 1), (4, 3)]
    """
    pairs, before = [], 0
    for part in parts:
        if part and before:
            pairs.append((part, before))
        before |= part
    return pairs


def parted(bays: int, pieces: Iterable[int]) -> Pairs:
    """The pairs among these bays that no piece holds. A bay in no piece is parted from all."""
    parts = [piece & bays for piece in pieces]
    return across([*parts, *(1 << bay for bay in bits(bays - sum(parts)))])


def find_cuts(graph: CutGraph, normal: State) -> Cuts:
    islands = [bays for _, bays in normal.islands]
    zones = [held & normal.plan.served for held in normal.zones.bays_and_buses]
    zone_mates = {1 << bay: held for held in zones for bay in bits(held)}
    in_island: Joined = [(bays, bays) for bays in islands]
    joined: dict[int, Joined] = {}
    cuts = Cuts({}, {})
    intact = graph.without()
    whole = _Left.found(graph, intact)
    on_loops = {element for block in intact.blocks() if len(block) > 2 for element in block}
    for x, members in enumerate(tracked(graph.members, "Finding cut sets")):
        if not members:
            continue
        # An element on no loop is in no double cut, and alters no path between the bays it leaves.
        forest = graph.without(x) if x in on_loops else None
        parts, plain_groups = _Left.found(graph, forest) if forest else whole.cut(intact, x)
        lost = across(parts)
        joined[x] = [(part, part) for part in parts]
        for group in plain_groups:
            # These bays still reach each other, but only through switches.
            part = next(part for part in parts if part & group)
            zones_in_group = list(dict.fromkeys(zone_mates[1 << b] & group for b in bits(group)))
            lost += across(zones_in_group)
            joined[x] = [(a & ~group, b) for a, b in joined[x] if a & ~group]
            joined[x] += [(own, part & ~group | own) for own in zones_in_group]
        if lost := _within(lost, in_island):
            cuts.single[x] = lost
        if forest is None:
            continue
        for y in forest.hanging:
            if y < x and y in on_loops and y in joined:
                pairs = _within(across(forest.pieces_without(y)), joined[y])
                if pairs and (pairs := _within(_within(pairs, joined[x]), in_island)):
                    cuts.double[y, x] = pairs

    def matters(s: int, t: int) -> bool:
        return not zone_mates[s] & t and any(bays & s and bays & t for bays in islands)

    for (y, x), pair in bypass_cuts(graph, matters):
        if y in joined and x in joined:
            cuts.double.setdefault((y, x), []).append(pair)
    return cuts


def _within(pairs: Pairs, joined: Sequence[tuple[int, int]]) -> Pairs:
    return [(a & c, b & d) for a, b in pairs for c, d in joined if a & c and b & d]


def _without_breakers(graph: CutGraph, forest: Forest) -> list[BayMask]:
    block, breaker = graph.blocks(forest)
    group: dict[int, int] = {}
    bays: dict[int, int] = {}
    for vertex in forest.order:
        plain = vertex in block and block[vertex] not in breaker
        own = group[vertex] = group[forest.parent[vertex]] if plain else vertex
        if graph.bay_bit[vertex]:
            bays[own] = bays.get(own, 0) | graph.bay_bit[vertex]
    return [mask for mask in bays.values() if mask & (mask - 1)]
