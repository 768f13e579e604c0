"""Which points the closed switches join, in any state of a yard."""

from __future__ import annotations

from collections.abc import Mapping, Set

from busrank.topology.traversal import groups, joined_further


class SwitchJoins:
    """A state differs from normal operation in a few switches, so only their groups are redone.

    `ends` has the two points of each switch, and of no breaker.

    >>> joins = SwitchJoins(4, {7: (0, 1), 8: (1, 2), 9: (2, 3)}, normally_open={9})
    >>> joins.leaders({9}), joins.leaders({7})
    ([0, 0, 0, 3], [0, 1, 1, 1])
    """

    def __init__(
        self, points: int, ends: Mapping[int, tuple[int, int]], normally_open: Set[int]
    ) -> None:
        self._ends, self._normally_open = ends, normally_open
        closed = [switch for switch in ends if switch not in normally_open]
        self._normal = groups(points, (ends[switch] for switch in closed))
        self._closed_in: dict[int, list[int]] = {}
        for switch in closed:
            self._closed_in.setdefault(self._normal[ends[switch][0]], []).append(switch)

    def leaders(self, open_devices: Set[int]) -> list[int]:
        """For each point, the lowest point that it is joined to with only these devices open."""
        ends, leader = self._ends, self._normal.copy()
        pairs = [ends[device] for device in self._normally_open - open_devices if device in ends]
        opened = open_devices - self._normally_open
        for group in {leader[ends[device][0]] for device in opened if device in ends}:
            for switch in self._closed_in[group]:
                a, b = ends[switch]
                leader[a], leader[b] = a, b
                if switch not in opened:
                    pairs.append((a, b))
        return joined_further(leader, pairs)
