"""Protection zones in one state of a yard, and what is left when some of them are dead."""

from __future__ import annotations

from collections.abc import Iterator, Set
from functools import cached_property
from typing import NamedTuple

from busrank.topology.masks import BayBusMask, BayMask, BreakerMask, ZoneMask
from busrank.topology.network import Network
from busrank.topology.protection.blind_spots import blind_spots
from busrank.topology.traversal import bits


class Survivor(NamedTuple):
    """The largest piece of an island, or nothing if no piece can be in service."""

    zones: ZoneMask
    bays: BayMask
    runner_up: int
    """No other piece that can be in service has more bays than this."""


BareSurvivor = tuple[ZoneMask, BayMask, int]
"""A `Survivor`'s fields, for the engine's inner loop, which a record would slow by a tenth."""


class Piece(NamedTuple):
    """Zones that closed breakers hold together."""

    zones: ZoneMask
    bays: BayMask
    """With any attached plant."""
    has_bus: bool


class Zones:
    """A zone is all that a fault reaches before it meets a closed breaker.

    Breakers go by their places in ``network.breakers``. The zones with a bus have the highest
    numbers, which makes the walks here short but decides no result.
    """

    def __init__(self, network: Network, open_devices: Set[int]) -> None:
        self.network = network
        self.open_devices = open_devices
        leader = network.switch_joins.leaders(open_devices)
        number = {point: i for i, point in enumerate(sorted(set(leader), reverse=True))}
        self.of_point = zone = [number[point] for point in leader]
        size = len(number)
        self.every: ZoneMask = (1 << size) - 1
        held, near, around = [0] * size, [0] * size, [0] * size
        self.bays_and_buses: list[BayBusMask] = held
        """Those of each zone, without attached plant."""
        self.near: list[ZoneMask] = near
        """The zones one closed breaker away from each."""
        self.breakers: list[BreakerMask] = around
        """The closed breakers round each zone."""
        self.sides: dict[int, tuple[int, int]] = {}
        """The two zones of each closed breaker."""
        for component in network.bit:
            point = network.point_of[component]
            held[zone[point]] |= network.bays_and_buses[point]
        for i, breaker in enumerate(network.breakers):
            if breaker not in open_devices:
                one, other = network.ends[breaker]
                a, b = self.sides[i] = zone[one], zone[other]
                near[a] |= 1 << b
                near[b] |= 1 << a
                around[a] |= 1 << i
                around[b] |= 1 << i

        self.islands = [p for p in self.pieces(self.every) if network.island_size(p[1])]
        """The zones, and the bays and buses, of each piece that can be in service."""

    def of(self, component: int) -> int:
        """The zone of a component. For a breaker or an open switch, that of one of its ends."""
        return self.of_point[self.network.point_of[component]]

    def has_bus(self, zone: int) -> bool:
        return self.network.has_bus(self.bays_and_buses[zone])

    def breakers_around(self, zone: int) -> Iterator[int]:
        return bits(self.breakers[zone])

    def zones_beside(self, breaker: int) -> tuple[int, int]:
        return self.sides[breaker]

    @cached_property
    def blind(self) -> dict[int, list[int]]:
        """`blind_spots`, if the network is studied with them."""
        return blind_spots(self.network, self.open_devices) if self.network.blind_spots else {}

    def unable_to_clear(self, part: int) -> list[int]:
        """The breakers that a fault on a part is in, or in the blind spot of."""
        place = self.network.breaker_place
        return [place[part]] if part in place else [place[b] for b in self.blind.get(part, ())]

    def faulted_by(self, part: int) -> set[int]:
        """The zones whose protection must clear a fault on a part that is not open."""
        return {self.of(part)}.union(*(self.sides[i] for i in self.unable_to_clear(part)))

    @cached_property
    def whole(self) -> list[Piece]:
        """Every piece, before any fault."""
        return self.split(self.every)

    def split(self, alive: ZoneMask) -> list[Piece]:
        """The pieces that these zones make."""
        network = self.network
        return [
            Piece(zones, held & network.all_bays | self.attached_in(zones), network.has_bus(held))
            for zones, held in self.pieces(alive)
        ]

    def held_in(self, zones: ZoneMask) -> BayBusMask:
        return sum(self.bays_and_buses[zone] for zone in bits(zones))

    def bays_in(self, zones: ZoneMask) -> BayMask:
        """The bays in these zones, with any attached plant."""
        return self.held_in(zones) & self.network.all_bays | self.attached_in(zones)

    def attached_in(self, zones: ZoneMask) -> BayMask:
        network = self.network
        if not network.attached:
            return 0
        return sum(1 << i for i in bits(network.attached) if zones >> self.of(network.bays[i]) & 1)

    def pieces(self, alive: ZoneMask) -> Iterator[tuple[ZoneMask, BayBusMask]]:
        """As `split`, but as bare masks and with no attached plant, for the inner loops."""
        near, in_zone = self.near, self.bays_and_buses
        while alive:
            before = alive
            frontier = 1 << alive.bit_length() - 1
            alive ^= frontier
            held = 0
            while frontier:
                zone = frontier.bit_length() - 1
                held |= in_zone[zone]
                fresh = near[zone] & alive
                alive ^= fresh
                frontier ^= fresh | 1 << zone
            yield before ^ alive, held

    def survivor(self, alive: ZoneMask) -> Survivor:
        """The piece with the most bays, then one with a bus. Of tied pieces, the greater mask."""
        all_bays = self.network.all_bays
        most, runner_up, best_zones, best_held = 0, 0, 0, 0
        for zones, held in self.pieces(alive):
            if held.bit_count() < 2 or not (count := (held & all_bays).bit_count()):
                continue
            # Buses have the highest bits, so of two masks the greater has a bus if either has.
            if count > most or (count == most and held > best_held):
                runner_up, most, best_zones, best_held = most, count, zones, held
            elif count > runner_up:
                runner_up = count
        return Survivor(best_zones, best_held & all_bays, runner_up)

    def survivor_less(self, before: BareSurvivor, zone: int, alive: ZoneMask) -> BareSurvivor:
        """`survivor(alive)`, with less walking.

        `before` must be the survivor from when `zone` was alive too. What is left of it still wins
        if it has two bays and more than any other piece. Only otherwise are all the pieces walked.
        """
        kept, bays, runner_up = before
        if not kept >> zone & 1:
            return before
        kept ^= 1 << zone
        bays &= ~self.bays_and_buses[zone]
        neighbours = self.near[zone] & kept
        if neighbours.bit_count() > 1:  # the zone may have been all that joined them
            for zones, held in self._split_off(kept, neighbours):
                if held.bit_count() > 1:
                    runner_up = max(runner_up, (held & bays).bit_count())
                kept, bays = kept ^ zones, bays & ~held
        if bays.bit_count() > (runner_up or 1):
            return kept, bays, runner_up
        return self.survivor(alive)

    def _split_off(self, alive: ZoneMask, starts: ZoneMask) -> list[tuple[ZoneMask, BayBusMask]]:
        """The pieces that hold any of `starts`, other than the main one: that of the highest zone.

        A walk stops as soon as it touches what is known to be in the main piece.
        """
        near, in_zone = self.near, self.bays_and_buses
        highest = alive.bit_length() - 1
        main = near[highest] & alive | 1 << highest
        found = []
        while starts := starts & ~main:
            piece = frontier = starts & -starts
            held = 0
            while frontier:
                zone = frontier.bit_length() - 1
                if near[zone] & main:
                    main |= piece
                    break
                held |= in_zone[zone]
                fresh = near[zone] & alive & ~piece
                piece |= fresh
                frontier ^= fresh | 1 << zone
            else:
                found.append((piece, held))
                starts &= ~piece
        return found

    def loops(self, alive: ZoneMask) -> int:
        """The number of independent cycles among these zones."""
        links = sum(a != b and alive >> a & alive >> b & 1 for a, b in self.sides.values())
        return links - alive.bit_count() + sum(1 for _ in self.pieces(alive))

    def ties(self, alive: ZoneMask) -> int:
        """The closed breakers between two of these zones that hold a bus and no bay."""
        held, all_bays = self.bays_and_buses, self.network.all_bays
        bare = {zone for zone in bits(alive) if held[zone] and not held[zone] & all_bays}
        return sum(a != b and a in bare and b in bare for a, b in self.sides.values())
