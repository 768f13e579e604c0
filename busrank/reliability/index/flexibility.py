"""Operating flexibility: how much switching it takes to isolate a breaker, a bus or a circuit."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import fmean
from weakref import WeakKeyDictionary

from busrank.progress import tracked
from busrank.topology.components import Kind
from busrank.topology.protection.events import Plan, State
from busrank.topology.switching.isolation import switches_beside
from busrank.topology.traversal import bits
from busrank.topology.yard import Yard


@dataclass(frozen=True)
class Flexibility:
    """Lower is better. No rate enters it."""

    breaker: float
    bus: float
    bay: float

    @property
    def total(self) -> float:
        return self.breaker + self.bus + self.bay


_counted: WeakKeyDictionary[Yard, Flexibility] = WeakKeyDictionary()


def flexibility(yard: Yard) -> Flexibility:
    """The three terms. Where the planner finds several plans equally good, the easiest counts."""
    if yard not in _counted:
        count = _Count(yard)
        _counted[yard] = Flexibility(count.breaker_term(), count.bus_term(), count.bay_term())
    return _counted[yard]


class _Count:
    """Bays of one zone count alike, so the work is done zone by zone."""

    def __init__(self, yard: Yard) -> None:
        self.yard = yard
        self.network = network = yard.network
        self.zones = zones = yard.normal.zones
        self.served = yard.normal.plan.served
        self.bays_in = {
            zone: (held & self.served).bit_count()
            for zone, held in enumerate(zones.bays_and_buses)
            if held & self.served
        }
        self.switches: dict[int, set[int]] = {zone: set() for zone in self.bays_in}
        """The switches of the bays in each zone."""
        for switch in network.switches:
            for point in network.ends[switch]:
                self.switches.get(zones.of_point[point], set()).add(switch)
        self.protected: dict[int, set[int]] = {}
        """The zones with bays that each breaker bounds."""
        for i, (a, b) in zones.sides.items():
            if a != b and (own := {a, b} & self.bays_in.keys()):
                self.protected[network.breakers[i]] = own
                if len(own) == 1:  # between two bays, each already has the half on its side
                    self.switches[min(own)].update(switches_beside(network, network.breakers[i]))

    def breaker_term(self) -> float:
        held = (self.zones.bays_and_buses[zone] for zone in self.bays_in)
        sharing = sum(own for own in held if own.bit_count() > 1)
        terms = []
        for breaker, zones in tracked(self.protected.items(), "Counting operations"):
            beside = switches_beside(self.network, breaker)
            own = set(beside).union(*(self.switches[zone] for zone in zones))
            for state in self.yard.emergency(breaker):
                switches, breakers = self._operated(state.plan)
                k2 = 2 if self._without_own_breaker(state) & ~sharing else 1
                spread = len(switches) / max(len(switches & own), 1)
                effort = spread + breakers / len(self.network.breakers)
                terms.append(self._k1(state.plan) * k2 * effort)
        return min(terms, default=0.0)

    def bus_term(self) -> float:
        network, zones, live = self.network, self.zones, self.yard.normal.live_zones
        bars = [c for c in network.of_kind(Kind.BUS, Kind.SECTION) if live >> zones.of(c) & 1]
        with_bar = {zones.of(bar) for bar in bars}
        terms = []
        for bar in tracked(bars, "Taking buses out"):
            zone = zones.of(bar)
            near = {zone} | set(bits(zones.near[zone])) - with_bar
            on_it = sorted(near & self.bays_in.keys() or self.bays_in)
            usual = fmean([self._size(z) for z in on_it], [self.bays_in[z] for z in on_it])
            plans = self.yard.planner.without_bar(bar)
            effort = min(self._k1(plan) * len(self._operated(plan)[0]) for plan in plans)
            terms.append(2 / len(bars) * effort / usual)
        return fmean(terms) if terms else 0.0

    def bay_term(self) -> float:
        zones, live = self.zones, self.yard.normal.live_zones
        loops = zones.loops(live)
        terms = [
            zones.breakers[zone].bit_count() / self._size(zone)
            + (1 - zones.loops(live ^ 1 << zone) / loops if loops else 0)
            for zone in self.bays_in
        ]
        return fmean(terms, list(self.bays_in.values()))

    def _size(self, zone: int) -> int:
        return max(len(self.switches[zone]), 1)

    def _k1(self, plan: Plan) -> int:
        return 1 if plan.served == self.served else 2

    def _operated(self, plan: Plan) -> tuple[set[int], int]:
        """The switches that a plan moves, and the number of breakers."""
        moved = plan.opened | plan.closed
        switches = {device for device in moved if not self.network.is_breaker(device)}
        return switches, len(moved) - len(switches)

    def _without_own_breaker(self, state: State) -> int:
        """The bays that share their zone with another, or with a bus that others depend on."""
        zones, found = state.zones, 0
        for live, bays in state.islands:
            for zone in bits(live):
                if not (own := zones.bays_and_buses[zone] & bays):
                    continue
                if own.bit_count() > 1 or (
                    zones.has_bus(zone) and zones.survivor(live ^ 1 << zone).bays != bays ^ own
                ):
                    found |= own
        return found
