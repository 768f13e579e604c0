"""How good a set of switch positions is, and how good a half-decided one could become."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from busrank.topology.switching.links import BranchEnd, LinkGraph
from busrank.topology.traversal import Forest, search


class Quality(NamedTuple):
    """The planner's preferences, in their order. Lower is better."""

    minus_bays_served: int
    idle_branch_ends: int = 0
    """The ends of transformers and lines that have come to lead nowhere."""
    exposure: int = 0
    """The other bays that one circuit's fault loses, summed over the circuits.

    Where there are sources, it is the growth of the zones that held one circuit alone. That gives
    a bypassed circuit a breaker, and is no reason to close a tie that normally stands open.
    """
    buses_joined: int = 0
    """Buses that are newly joined through switches alone."""


@dataclass(frozen=True)
class Assessment:
    quality: Quality
    zone: list[int]
    """Each vertex's zone."""
    forest: Forest
    """The search of the graph of zones."""
    losses: dict[int, int]
    """The exposure of one circuit in each zone that has any."""
    sure: list[int]
    """The bays and buses of the islands that are among the largest beyond doubt."""
    tied: list[int]
    """Those of the equally good islands that share the remaining places."""
    idle_ends: tuple[BranchEnd, ...] = ()


def walk(
    graph: LinkGraph, content: Sequence[int], links: Iterable[int], zone: Sequence[int]
) -> Forest:
    """Search the graph of zones that these links join."""
    held = [0] * len(zone)
    for vertex, own in enumerate(content):
        if own:
            held[zone[vertex]] |= own
    incidence: list[list[tuple[int, int]]] = [[] for _ in zone]
    ends = graph.ends
    for i in links:
        one, other = ends[i]
        a, b = zone[one], zone[other]
        if a != b:
            incidence[a].append((b, i))
            incidence[b].append((a, i))
    all_bays = graph.network.all_bays
    return search(incidence, held, [z for z, own in enumerate(held) if own & all_bays])


def islands_of(graph: LinkGraph, forest: Forest) -> list[int]:
    """The mask of the bays and buses of each island that can be in service, largest first."""
    pieces = (forest.whole[v] for v in forest.order if forest.parent[v] < 0)
    return sorted(filter(graph.bays_served, pieces), key=graph.bays_served, reverse=True)


def assess(
    graph: LinkGraph, content: Sequence[int], closed: Sequence[int], maybe: Sequence[int] = ()
) -> Assessment:
    """The quality with the `closed` links closed. `content` has the bays and buses of each vertex.

    Each `maybe` link is taken at its best: it connects, and stops a fault as a breaker would. The
    quality is then a bound on that of every way to decide those links.
    """
    links, size, all_bays = graph.links, graph.bays_served, graph.network.all_bays
    zone = graph.pieces([i for i in closed if not links[i].has_breaker])
    forest = walk(graph, content, (*closed, *maybe), zone)
    islands = islands_of(graph, forest)
    island_exposure = dict.fromkeys(islands, 0)
    if graph.sources:
        losses = _zone_growth(graph, zone, closed)
        exposure = sum(losses.values())
    else:
        # Where the yard may yet split into more islands, only the bays that closed links join to a
        # circuit are sure to be in its island.
        may_split = bool(maybe) and len(islands) < graph.most_islands
        sure_island = _joined_to(graph, content, closed) if may_split else forest.whole
        losses, exposure = _other_bays_lost(graph, forest, sure_island, island_exposure), 0
        for z, loss in losses.items():
            if loss:
                island_exposure[forest.whole[z]] += loss * (forest.holds[z] & all_bays).bit_count()

    def merit(island: int) -> tuple[int, int, bool]:
        return -size(island), island_exposure[island], island <= all_bays

    islands.sort(key=merit)
    chosen = islands[: graph.most_islands]
    last_place = merit(chosen[-1]) if len(islands) > len(chosen) else None
    tied = [island for island in islands if merit(island) == last_place]
    buses = {(zone[vertex], group) for vertex, group in graph.bus_group.items()}
    idle = _idle_ends(graph, content, (*closed, *maybe))
    quality = Quality(
        -sum(map(size, chosen)),
        len(idle),
        exposure + sum(island_exposure[island] for island in chosen),
        len(buses) - len({z for z, _ in buses}),
    )
    sure = [island for island in chosen if island not in tied]
    return Assessment(quality, zone, forest, losses, sure, tied, idle)


def _joined_to(graph: LinkGraph, content: Sequence[int], closed: Sequence[int]) -> list[int]:
    """For each vertex, the bays and buses that the closed links join it to."""
    piece, held = graph.pieces(closed), [0] * len(content)
    for vertex, own in enumerate(content):
        held[piece[vertex]] |= own
    return [held[leader] for leader in piece]


def _other_bays_lost(
    graph: LinkGraph, forest: Forest, island_of: Sequence[int], islands: Container[int]
) -> dict[int, int]:
    """For each zone with bays in these islands, the others that a circuit's fault there loses."""
    size, all_bays = graph.network.island_size, graph.network.all_bays
    losses = {}
    for z in forest.order:
        if forest.holds[z] & all_bays and forest.whole[z] in islands:
            bays = island_of[z] & all_bays
            kept = 0
            for piece in forest.pieces_without(z):
                if (count := (piece & bays).bit_count()) > kept and size(piece):
                    kept = count
            losses[z] = bays.bit_count() - 1 - kept
    return losses


def _zone_growth(graph: LinkGraph, zone: Sequence[int], closed: Sequence[int]) -> dict[int, int]:
    """By how many breakers and circuits the zones have grown that held one circuit alone."""
    sizes, growth = graph.zone_sizes(zone, closed), Counter[int]()
    for vertex, usual in graph.own_zones.items():
        growth[zone[vertex]] += max(sizes[zone[vertex]] - usual, 0)
    return growth


def _idle_ends(
    graph: LinkGraph, content: Sequence[int], closed: Sequence[int]
) -> tuple[BranchEnd, ...]:
    if not graph.branch_ends:
        return ()
    carrying = graph.carrying(content, closed)
    return tuple(end for end in graph.branch_ends if end.links.isdisjoint(carrying))
