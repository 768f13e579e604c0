"""Graph walks on small integers, for the loops in which networkx's objects would cost too much."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass

Incidence = Sequence[Sequence[tuple[int, int]]]
"""For each vertex, the (far vertex, edge) of each edge at it."""


def bits(mask: int) -> Iterator[int]:
    """
    >>> list(bits(0b1010))
    [1, 3]
    """
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low


def groups(size: int, pairs: Iterable[tuple[int, int]]) -> list[int]:
    """For each vertex, the lowest vertex that the pairs join it to.

    >>> groups(4, [(3, 1), (1, 2)])
    [0, 1, 1, 1]
    """
    return joined_further(list(range(size)), pairs)


def joined_further(leader: list[int], pairs: Iterable[tuple[int, int]]) -> list[int]:
    """`groups`, starting from those of an earlier call. It changes the list in place."""
    for a, b in pairs:
        while leader[a] != a:
            leader[a] = leader[leader[a]]
            a = leader[a]
        while leader[b] != b:
            leader[b] = leader[leader[b]]
            b = leader[b]
        if a < b:
            leader[b] = a
        else:
            leader[a] = b
    for vertex, above in enumerate(leader):
        leader[vertex] = leader[above]
    return leader


def renumbered(labels: Iterable[int]) -> list[int]:
    """Labels as 0, 1, 2 ... in order of first appearance."""
    numbers: dict[int, int] = {}
    return [numbers.setdefault(label, len(numbers)) for label in labels]


def shortest_path(
    start: int, goals: Container[int], steps: Callable[[int], Iterable[int]]
) -> list[int]:
    """The vertices from the start to the nearest goal, or none if no goal can be reached."""
    came_from = {start: start}
    queue = [start]
    for vertex in queue:
        if vertex in goals:
            path = [vertex]
            while path[-1] != start:
                path.append(came_from[path[-1]])
            return path[::-1]
        for far in steps(vertex):
            if far not in came_from:
                came_from[far] = vertex
                queue.append(far)
    return []


@dataclass(frozen=True)
class Forest:
    """A depth-first search, with what Hopcroft and Tarjan's low points say about each vertex.

    Vertices hold disjoint bit masks, and a part of the graph is described by the union of those.
    """

    order: list[int]
    parent: list[int]
    """-1 for a root."""
    whole: list[int]
    """What the vertex's connected part holds."""
    heads: set[int]
    """Vertices whose subtree falls off if their parent goes. Each starts a block."""
    hanging: dict[int, list[int]]
    """What falls off below a vertex if it goes, piece by piece, leaving out empty pieces."""
    bridges: list[tuple[int, int, int]]
    """(edge, what lies below it, what lies above it)."""
    holds: Sequence[int]

    def pieces_without(self, vertex: int) -> list[int]:
        """What each piece of the vertex's part holds once the vertex is gone."""
        rest, below = self.whole[vertex] - self.holds[vertex], self.hanging.get(vertex)
        return [*below, rest - sum(below)] if below else [rest]

    def block_above(self) -> dict[int, int]:
        """For each vertex but a root, the head of the block that holds the edge to its parent."""
        block: dict[int, int] = {}
        for vertex in self.order:
            if (above := self.parent[vertex]) >= 0:
                block[vertex] = vertex if vertex in self.heads else block[above]
        return block

    def blocks(self) -> list[set[int]]:
        """The sets of vertices that no single vertex's loss would part, in order of completion."""
        found = {v: {self.parent[v]} for v in reversed(self.order) if v in self.heads}
        for vertex, head in self.block_above().items():
            found[head].add(vertex)
        last_below: dict[int, int] = {}
        for place, vertex in reversed(list(enumerate(self.order))):
            last_below.setdefault(self.parent[vertex], last_below.setdefault(vertex, place))
        return [found[head] for head in sorted(found, key=last_below.__getitem__)]


def search(
    incidence: Incidence, holds: Sequence[int], roots: Iterable[int], without: Iterable[int] = ()
) -> Forest:
    """Walk from each root that is still unvisited, leaving out some vertices."""
    size = len(incidence)
    found = [0] * size
    for vertex in without:
        found[vertex] = size + 1  # later than any real vertex, so that it lowers nothing
    whole, parent = [0] * size, [-1] * size
    forest = Forest([], parent, whole, set(), {}, [], holds)
    order, heads, hanging, count = forest.order, forest.heads, forest.hanging, 0
    for root in roots:
        if found[root]:
            continue
        first, stack, bridges = count, [], []
        order.append(root)
        # `low` is the earliest vertex that the subtree of `vertex` reaches, and `below` its mask.
        found[root] = low = count = count + 1
        vertex, via, edges, below = root, -1, iter(incidence[root]), holds[root]
        while True:
            for far, edge in edges:
                when = found[far]
                if not when:
                    stack.append((vertex, via, edges, low, below))
                    order.append(far)
                    parent[far] = vertex
                    found[far] = low = count = count + 1
                    vertex, via, edges, below = far, edge, iter(incidence[far]), holds[far]
                    break
                if when < low and edge != via:
                    low = when
            else:
                if not stack:
                    break
                child, child_via, child_low, child_below = vertex, via, low, below
                vertex, via, edges, low, below = stack.pop()
                below |= child_below
                if child_low < low:
                    low = child_low
                elif child_low >= found[vertex]:
                    heads.add(child)
                    if child_below:
                        hanging.setdefault(vertex, []).append(child_below)
                        if child_low > found[vertex]:
                            bridges.append((child_via, child_below))
        for vertex in order[first:]:
            whole[vertex] = below
        forest.bridges.extend([(edge, side, below - side) for edge, side in bridges])
    return forest
