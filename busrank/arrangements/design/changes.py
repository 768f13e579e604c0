"""Every change that could be made to a yard, or to any yard of a station."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass, field
from functools import cached_property, partial

from busrank.arrangements.design import costs
from busrank.arrangements.design.protection_changes import second_cts, second_schemes
from busrank.arrangements.design.swaps import swap_warnings, swappable, swapped
from busrank.arrangements.design.wiring_changes import Edits, Finder
from busrank.errors import InputError
from busrank.topology.components import Component
from busrank.topology.layout import Layout
from busrank.topology.station import is_station, with_yard, yards_of
from busrank.topology.yard import Yard

MOVE, SWAP, BYPASS, SECTION, SECOND_BREAKER, BRIDGE, SECOND_CT, SECOND_SCHEME = KINDS = (
    "move",
    "swap",
    "bypass",
    "section",
    "second-breaker",
    "bridge",
    "second-ct",
    "duplicate-protection",
)
_EXTRAS = {SWAP: (costs.SWAP,), SECOND_SCHEME: (costs.PROTECTION,)}


@dataclass(frozen=True)
class Change:
    kind: str
    description: str
    make: Callable[[], Layout] = field(repr=False)
    added: tuple[Component, ...]
    marked: tuple[str, ...]
    """The components that are new, moved or switched."""
    doubts: Callable[[], Iterator[str]] = field(default=lambda: iter(()), repr=False)
    """What to check before making it."""

    @cached_property
    def layout(self) -> Layout:
        """The layout once the change is made."""
        return self.make()

    def cost(self, prices: costs.PriceTable) -> float:
        extras = (prices.prices.get(item, 0.0) for item in _EXTRAS.get(self.kind, ()))
        return prices.cost(self.added) + sum(extras)


def swap(layout: Layout, a: str, b: str) -> Change:
    return Change(SWAP, f"Swap {a} and {b}", partial(swapped, layout, a, b), (), (a, b))


def structural_changes(yard: Yard, kinds: frozenset[str] = frozenset(KINDS)) -> Iterator[Change]:
    """Every change but the swaps."""
    return every_change(yard, kinds - {SWAP})


def every_change(
    whole: Yard, kinds: Set[str], relay_failure: float | None = None
) -> Iterator[Change]:
    """A station is changed one yard at a time, so that no change joins two voltages.

    `relay_failure` is the probability for the buses that have none of their own.
    """
    if not is_station(whole.layout):
        yield from _in_yard(whole, kinds, relay_failure, frozenset(), lambda layout: layout)
        return
    for piece in yards_of(whole.layout):
        try:
            yard = Yard(piece.layout, blind_spots=whole.network.blind_spots)
        except InputError:  # it has under two bays in service, and nothing to gain
            continue
        reserved = whole.layout.by_name.keys() - piece.layout.by_name.keys()
        put_back = partial(with_yard, whole.layout, piece)
        yield from _in_yard(yard, kinds, relay_failure, reserved, put_back, whole.layout)


def _in_yard(
    yard: Yard,
    kinds: Set[str],
    relay_failure: float | None,
    reserved: Set[str],
    put_back: Callable[[Layout], Layout],
    whole: Layout | None = None,
) -> Iterator[Change]:
    def made(make: Callable[[], Layout]) -> Callable[[], Layout]:
        return lambda: put_back(make())

    for a, b in swappable(yard, whole or yard.layout) if SWAP in kinds else ():
        make = made(partial(swapped, yard.layout, a, b, reserved))
        yield Change(
            SWAP, f"Swap {a} and {b}", make, (), (a, b), partial(swap_warnings, yard, a, b)
        )
    finder = Finder(yard, reserved)
    sources: dict[str, Callable[[], Edits]] = {
        MOVE: finder.moves,
        BYPASS: finder.bypasses,
        SECTION: finder.sections,
        SECOND_BREAKER: finder.second_breakers,
        BRIDGE: finder.bridges,
        SECOND_CT: partial(second_cts, yard, reserved),
        SECOND_SCHEME: partial(second_schemes, yard, relay_failure),
    }
    for kind in (kind for kind in sources if kind in kinds):
        for description, edit in sources[kind]():
            yield Change(
                kind, description, made(edit.finish), tuple(edit.added), tuple(edit.marked)
            )
