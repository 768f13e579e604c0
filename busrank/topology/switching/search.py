"""Branch and bound over switch positions.

A step starts from the links decided so far and leaves the others in their normal positions. If
that is as good as the bound, it needs the fewest operations too, and the branch is done. If not,
there is a defect, and the step branches on it alone:

- two bays that must be joined and are not: on each route between them, a link at a time;
- buses joined, or a circuit that would take others with it: on one link there, both ways.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple

from busrank.topology.masks import BayMask
from busrank.topology.switching.defects import Defects
from busrank.topology.switching.links import LinkGraph
from busrank.topology.switching.quality import Assessment, Quality, assess, islands_of, walk
from busrank.topology.traversal import bits

MOST_STEPS = 3000
MOST_TIES = 16


@dataclass(frozen=True)
class Solution:
    changed: frozenset[int]
    """The links that leave their normal position."""
    served: frozenset[int]
    """The vertices whose bays are in service."""


class _Route(NamedTuple):
    """A path that is being laid between two vertices, a link at a time."""

    start: int
    goal: int
    passed: frozenset[int] = frozenset()


class _Way(NamedTuple):
    arrives: bool
    joins_buses: bool


class _Branch(NamedTuple):
    bound: Quality
    decided: int
    """A mask over the choices."""
    changed: int
    """The decided choices that leave their normal position."""
    route: _Route | None = None


class _Needs(NamedTuple):
    bridges: int
    """The choices that must be closed."""
    must_join: list[BayMask]


class Search:
    """The best positions of the `choices`, each a list of links that move together.

    `content` has the mask of the bays and buses at each vertex. The `removed` links stay open, and
    any other link that is in no choice stays closed. An `earlier` search's best is the one to beat.
    """

    def __init__(
        self,
        graph: LinkGraph,
        content: Sequence[int],
        removed: Set[int],
        choices: Sequence[Sequence[int]],
        earlier: Search | None = None,
    ) -> None:
        self.graph = graph
        self.content = content
        self.choices = choices
        self.choice_of = {link: 1 << i for i, links in enumerate(choices) for link in links}
        taken = removed | self.choice_of.keys()
        self.fixed = [i for i in range(len(graph.links)) if i not in taken]
        self.costs = [sum(graph.links[link].operations for link in links) for links in choices]
        self.everything = (1 << len(choices)) - 1
        self.normally_closed = sum(
            1 << i for i, links in enumerate(choices) if not graph.links[links[0]].open_devices
        )
        self.best: tuple[Quality, int] = earlier.best if earlier else (Quality(1), 0)
        """The best quality found, and its number of operations."""
        self.solutions: dict[Solution, None] = dict(earlier.solutions) if earlier else {}
        self._seen: set[tuple[int, int]] = set()
        self._needs: dict[int, _Needs] = {}

    def run(self) -> bool:
        """Fill `solutions` with the equally best. False if the step limit ended the search."""
        ticket = itertools.count(0, -1)  # among equal bounds, go deep first
        root = _Branch(Quality(-len(self.graph.network.bays)), 0, 0)
        heap = [(root.bound, next(ticket), root)]
        steps = 0
        while heap and steps < MOST_STEPS:
            branch = heapq.heappop(heap)[2]
            if self._may_match(branch.bound, self._cost(branch.changed)):
                steps += 1
                for child in self._step(branch):
                    heapq.heappush(heap, (child.bound, next(ticket), child))
        if heap:  # closing everything serves all that can be served, whatever else it costs
            self._record(self._assess(self.everything, 0), self.everything ^ self.normally_closed)
        return not heap

    def is_flawless(self) -> bool:
        """Whether the best quality found is the best that any positions could have."""
        decided, changed, _ = self._close_bridges(0, 0)
        closed = (self.normally_closed ^ changed) & decided
        return self._assess(closed, self.everything ^ decided).quality == self.best[0]

    def _step(self, branch: _Branch) -> Iterator[_Branch]:
        decided, changed, must_join = self._close_bridges(branch.decided, branch.changed)
        closed, undecided = self.normally_closed ^ changed, self.everything ^ decided
        bound = self._assess(closed & decided, undecided)
        cost = self._cost(changed)
        if not self._may_match(bound.quality, cost):
            return
        here = _Branch(bound.quality, decided, changed)
        joined = self.graph.pieces(self.fixed + self._links(closed & decided))
        if branch.route and joined[branch.route.start] != joined[branch.route.goal]:
            yield from self._extend(here, branch.route, joined, bound)
            return
        if (decided, changed) in self._seen:
            return
        self._seen.add((decided, changed))
        actual = self._assess(closed, 0) if undecided else bound
        self._record(actual, changed)
        if actual.quality == bound.quality or not self._may_match(bound.quality, cost + 1):
            return

        to_open, to_close = self._links(undecided & closed), self._links(undecided & ~closed)
        shut = self.fixed + self._links(closed)
        defects = Defects(self.graph, self.content, actual, bound, shut, to_open, to_close)
        link = next(itertools.chain(defects.joining_buses(), defects.widening_zones()), None)
        if link is None:
            for bays in must_join:
                if ends := defects.parted_bays(bays, joined):
                    yield from self._extend(here, _Route(*ends), joined, bound)
                    return
            others = (
                defects.round_lost_bays(),
                defects.round_idle_branches(),
                defects.round_exposed_circuits(),
            )
            link = next(itertools.chain(*others, to_open, to_close))
        choice = self.choice_of[link]
        yield _Branch(bound.quality, decided | choice, changed)
        yield _Branch(bound.quality, decided | choice, changed | choice)

    def _extend(
        self, here: _Branch, route: _Route, joined: list[int], bound: Assessment
    ) -> Iterator[_Branch]:
        """One branch for each undecided link by which the route can go on. The last goes first."""
        graph = self.graph
        inside = frozenset(v for v, piece in enumerate(joined) if piece == joined[route.start])
        buses: dict[int, set[int]] = {}
        for vertex, group in graph.bus_group.items():
            buses.setdefault(bound.zone[vertex], set()).add(group)
        ways: dict[int, _Way] = {}
        for vertex in sorted(inside - route.passed):
            for i in graph.links_at[vertex]:
                link, choice = graph.links[i], self.choice_of.get(i, 0)
                far = link.a + link.b - vertex
                if choice & ~here.decided and far not in inside:
                    a, b = buses.get(bound.zone[vertex]), buses.get(bound.zone[far])
                    joins = bool(a and b and a.isdisjoint(b)) and not link.has_breaker
                    ways.setdefault(choice, _Way(joined[far] == joined[route.goal], joins))
        for choice, (_, joins) in sorted(ways.items(), key=lambda way: way[1].arrives):
            changed = here.changed | choice & ~self.normally_closed
            quality = here.bound._replace(buses_joined=here.bound.buses_joined + joins)
            yield _Branch(quality, here.decided | choice, changed, route._replace(passed=inside))

    def _links(self, choices: int) -> list[int]:
        return [link for link, choice in self.choice_of.items() if choice & choices]

    def _cost(self, changed: int) -> int:
        return sum(self.costs[i] for i in bits(changed))

    def _assess(self, closed: int, maybe: int) -> Assessment:
        return assess(
            self.graph, self.content, self.fixed + self._links(closed), self._links(maybe)
        )

    def _may_match(self, quality: Quality, cost: int) -> bool:
        if len(self.solutions) >= MOST_TIES:
            return (quality, cost) < self.best
        return (quality, cost) <= self.best

    def _record(self, actual: Assessment, changed: int) -> None:
        score = (actual.quality, self._cost(changed))
        if score < self.best:
            self.best = score
            self.solutions.clear()
        if score == self.best:
            places = self.graph.most_islands - len(actual.sure) if actual.tied else 0
            for others in itertools.islice(itertools.combinations(actual.tied, places), MOST_TIES):
                bays = (sum(actual.sure) + sum(others)) & self.graph.network.all_bays
                served = frozenset(v for v, own in enumerate(self.content) if own & bays)
                self.solutions[Solution(frozenset(self._links(changed)), served)] = None

    def _close_bridges(self, decided: int, changed: int) -> tuple[int, int, list[int]]:
        """Decide the links without which a bay that can be served would be left out.

        Also gives the sets of bays that must end in one island.
        """
        possible = (self.normally_closed ^ changed) | (self.everything ^ decided)
        if possible not in self._needs:
            self._needs[possible] = self._needed(possible)
        bridges, must_join = self._needs[possible]
        return decided | bridges, changed | bridges & ~decided & ~self.normally_closed, must_join

    def _needed(self, possible: int) -> _Needs:
        """What follows if only these choices can be closed. Most steps ask it of the same ones."""
        graph, size = self.graph, self.graph.bays_served
        links = self.fixed + self._links(possible)
        forest = walk(graph, self.content, links, range(len(self.content)))
        islands = islands_of(graph, forest)
        runner_up = size(islands[graph.most_islands]) if len(islands) > graph.most_islands else 0
        may_split = len(islands) < graph.most_islands
        all_bays, bridges = graph.network.all_bays, 0
        for link, below, above in forest.bridges:
            needed = below & all_bays and above & all_bays and size(below | above) > runner_up
            if needed and may_split:  # both sides may stay in service, as two islands
                needed = size(below) + size(above) < size(below | above)
            if needed:
                bridges |= self.choice_of.get(link, 0)
        must_join = [] if may_split else [n & all_bays for n in islands if size(n) > runner_up]
        return _Needs(bridges, must_join)
