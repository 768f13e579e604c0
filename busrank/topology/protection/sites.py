"""The parts of one state, grouped by the outcome that a fault on them has."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from busrank.topology.masks import ZoneMask
from busrank.topology.protection.zones import Zones

Integers = NDArray[np.intp]


class Sites:
    """A *site* is a set of parts whose faults are all cleared alike.

    They are numbered in this order: the equipment of each zone, each breaker, each bay's circuit,
    each blind spot, and each corridor. A corridor's site is the fault of all its circuits at once,
    and each of them still has a site of its own.
    """

    def __init__(self, zones: Zones, live: ZoneMask) -> None:
        self.network = network = zones.network
        spots: dict[tuple[int, ...], list[int]] = {}
        for part, breakers in zones.blind.items():
            if live >> zones.of(part) & 1:
                spots.setdefault((zones.of(part), *breakers), []).append(part)
        self.blind_spots = list(spots.values())
        """The parts of each."""
        self.first_breaker = len(zones.bays_and_buses)
        self.first_bay = self.first_breaker + len(network.breakers)
        self.first_blind_spot = self.first_bay + len(network.bays)
        self.first_corridor = self.first_blind_spot + len(spots)
        self.count = none = self.first_corridor + len(network.corridors)

        of_point = zones.of_point
        if live != zones.every:
            of_zone = [zone if live >> zone & 1 else none for zone in range(self.first_breaker)]
            of_point = [of_zone[zone] for zone in of_point]
        site_of = list(network.for_each_component(of_point))
        for site, part in enumerate(network.breakers + network.bays, self.first_breaker):
            if site_of[part] != none:
                site_of[part] = site
        for site, parts in enumerate(self.blind_spots, self.first_blind_spot):
            for part in parts:
                site_of[part] = site
        for part in (*zones.open_devices, *network.junctions):
            site_of[part] = none
        self.of_part: Integers = np.fromiter(site_of, np.intp, len(site_of))
        """Each component's site. One that cannot fault has the number `count`."""

    def members(self, site: int) -> list[int]:
        """Its components. A corridor's site has none."""
        return np.flatnonzero(self.of_part == site).tolist()

    def corridor(self, site: int) -> str:
        """The name of the corridor whose site this is."""
        return [*self.network.corridors][site - self.first_corridor]

    @cached_property
    def of_origin(self) -> Integers:
        """`of_part`, and then each corridor's site."""
        return np.concatenate([self.of_part, np.arange(self.first_corridor, self.count)])

    @cached_property
    def faulted(self) -> dict[int, list[int]]:
        """For each site that can have a fault, parts to give `clear` for it."""
        site_of = self.of_part.tolist()
        faulted = {site: [part] for part, site in enumerate(site_of) if site != self.count}
        for site, circuits in enumerate(self.network.corridors.values(), self.first_corridor):
            if live := [circuit for circuit in circuits if site_of[circuit] != self.count]:
                faulted[site] = live
        return dict(sorted(faulted.items()))
