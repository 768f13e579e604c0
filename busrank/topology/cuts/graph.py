"""The yard with every free device closed, reduced to elements whose loss can separate two bays."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from busrank.topology.components import HANGING, POINTS, Kind
from busrank.topology.masks import BayMask
from busrank.topology.network import Network
from busrank.topology.traversal import Forest, groups, search


@dataclass(frozen=True)
class CutGraph:
    """Each vertex is an *element*: a bay, a point where three ways meet, or a run in series.

    The components of one element have the same effect when they fail. A VT or an arrester belongs
    to the point that it hangs on, and buses and joints that are wired together are one point.
    """

    members: list[list[int]]
    """The components of each element that can fail."""
    adjacency: list[list[int]]
    incidence: list[list[tuple[int, int]]]
    bay_bit: list[BayMask]
    bay_vertices: list[int]
    with_breaker: set[int]
    with_bus: set[int]

    @cached_property
    def element_of(self) -> dict[int, int]:
        """For each component that is a member of one."""
        return {part: element for element, parts in enumerate(self.members) for part in parts}

    @cached_property
    def plain_piece(self) -> list[int]:
        """A number for each vertex, the same for those that a path with no breaker joins."""
        wires = ((v, w) for v, near in enumerate(self.adjacency) for w in near)
        return groups(len(self.adjacency), filter(self.with_breaker.isdisjoint, wires))

    @cached_property
    def has_plain_paths(self) -> bool:
        """Whether any two bays can be joined through switches alone."""
        pieces = {self.plain_piece[vertex] for vertex in self.bay_vertices}
        return len(pieces) < sum(bits.bit_count() for bits in self.bay_bit)

    def without(self, *elements: int, roots: list[int] | None = None) -> Forest:
        return search(self.incidence, self.bay_bit, roots or self.bay_vertices, elements)

    def blocks(self, forest: Forest) -> tuple[dict[int, int], dict[int, int]]:
        """The block of the edge above each vertex, and a breaker of each block that has one.

        A path between two bays can be led through any vertex of any block on its way, and through
        no other. So this settles whether some path between them has a breaker.
        """
        block, breaker = forest.block_above(), {}
        for vertex in reversed(block):  # so that each block keeps its first
            if vertex in self.with_breaker:
                breaker[block[vertex]] = vertex
        return block, breaker


def reduce_network(network: Network, served: BayMask) -> CutGraph:
    """Merge points, drop dead ends and circuits that are off, and join what is in series."""
    kinds = [component.kind for component in network.components]
    solid = POINTS | HANGING
    wires = [(a, b) for a, near in enumerate(network.adjacency) for b in near if a < b]
    wires = [wire for wire in wires if network.locked_open.isdisjoint(wire)]
    point = groups(len(kinds), (w for w in wires if kinds[w[0]] in solid and kinds[w[1]] in solid))
    members: dict[int, list[int]] = {p: [] for p in point}
    near: dict[int, set[int]] = {p: set() for p in point}
    for component, kind in enumerate(kinds):
        if kind not in (Kind.JUNCTION, Kind.BAY):
            members[point[component]].append(component)
    for a, b in wires:
        if point[a] != point[b]:
            near[point[a]].add(point[b])
            near[point[b]].add(point[a])

    bays = {bay: network.bit[bay] for bay in network.bays if network.bit[bay] & served}
    buses = {point[bus] for bus in network.of_kind(Kind.BUS)}
    pending = list(near)
    for vertex in pending:
        if vertex in near and len(near[vertex]) < 2 and vertex not in bays and vertex not in buses:
            for far in near.pop(vertex):
                near[far].remove(vertex)
                pending.append(far)

    # A bus with two ways stays apart, so that the bays on it are still seen to be twins.
    series = {v for v, far in near.items() if len(far) == 2 and v not in buses}
    run = groups(len(kinds), ((v, far) for v in series for far in near[v] & series))
    number = {leader: i for i, leader in enumerate(sorted({run[v] for v in near}))}
    graph = CutGraph(
        members=[[] for _ in number],
        adjacency=[[] for _ in number],
        incidence=[[] for _ in number],
        bay_bit=[bays.get(leader, 0) for leader in number],
        bay_vertices=[number[bay] for bay in bays],
        with_breaker={number[run[b]] for b in network.breakers if b in near},
        with_bus={number[bus] for bus in buses if bus in near},
    )
    for vertex in near:
        graph.members[number[run[vertex]]] += members[vertex]
    edges = {(number[run[v]], number[run[far]]) for v in near for far in near[v]}
    for edge, (a, b) in enumerate(sorted(pair for pair in edges if pair[0] < pair[1])):
        for here, far in ((a, b), (b, a)):
            graph.adjacency[here].append(far)
            graph.incidence[here].append((far, edge))
    # A run that leaves a point and comes back to it lies on no path.
    graph.with_breaker.intersection_update(
        v for v in number.values() if len(graph.adjacency[v]) > 1
    )
    return graph
