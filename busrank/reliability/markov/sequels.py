"""The states of a yard's chain, and the transitions that follow from its failures.

A fault leads to a *tripped* state of its level, which lasts until switching. If two or more bays
are still out then, a *waiting* state of their level lasts until repair. States with the same
levels, origin and destination are merged at their mean duration, which changes no probability,
frequency or mean time.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from busrank.reliability.markov.chain import Floats, Transition
from busrank.reliability.rates.sets import HOURS_A_YEAR
from busrank.topology.protection.events import NONE, Integers

_INSTANT_H = 1e-6
"""Stands for a duration of 0, which no rate can express."""


class Running(NamedTuple):
    """Normal operation, or a breaker out for repair or maintenance."""

    cause: str
    out: str | None = None
    level: int = 0
    """That of the bays which are out for as long as the breaker is."""


class Waiting(NamedTuple):
    level: int
    then: Running


class Tripped(NamedTuple):
    level: int
    origin: Running
    then: Running | Waiting


NORMAL = Running("normal")
_After = TypeVar("_After", Tripped, Waiting)


class Sequels(NamedTuple):
    """Failures in columns, each with what follows it. A level of 0 is a stage that is skipped."""

    often: Floats
    """Times a year."""
    tripped_level: Integers
    tripped_h: Floats
    waiting_level: Integers
    waiting_h: Floats
    breaker: Integers
    """The failed breaker whose emergency state comes next, or `NONE` to go back to the origin."""

    @classmethod
    def switched(cls, often: Floats, level: Integers, hours: Floats) -> Sequels:
        """Faults that switching ends."""
        return cls(often, level, hours, level * 0, hours * 0, np.full_like(level, NONE))


@dataclass
class _Stay:
    """The entries to one state after a fault, and the hours spent in it."""

    entries_per_year: float = 0.0
    hours_per_year: float = 0.0


class Transitions:
    """Gathers a chain's transitions, merging the failures that have the same sequel."""

    def __init__(self, repairs: Mapping[int, Running]) -> None:
        self.repairs = repairs
        self.moves: list[Transition] = []
        self.stays: dict[Tripped | Waiting, _Stay] = defaultdict(_Stay)

    def __iter__(self) -> Iterator[Transition]:
        yield from self.moves
        for state, stay in self.stays.items():
            mean_h = stay.hours_per_year / stay.entries_per_year
            yield state, state.then, 1 / max(mean_h, _INSTANT_H)

    def add(self, origin: Running, *tables: Sequels) -> None:
        sequels = Sequels(*map(np.concatenate, zip(*tables, strict=True)))
        if not sequels.often.any():
            return
        waiting_level = sequels.waiting_level * (sequels.waiting_h > 0)
        columns = (sequels.breaker - NONE, waiting_level, sequels.tripped_level)
        shape = [int(column.max()) + 1 for column in columns]
        kind = np.ravel_multi_index(columns, shape)
        per_year = np.bincount(kind, sequels.often)
        kinds = np.flatnonzero(per_year)
        breakers, waits, trips = np.unravel_index(kinds, shape)
        for breaker, waiting, tripped, often, tripped_h, waiting_h in zip(
            (breakers + NONE).tolist(),
            waits.tolist(),
            trips.tolist(),
            per_year[kinds].tolist(),
            np.bincount(kind, sequels.often * sequels.tripped_h)[kinds].tolist(),
            np.bincount(kind, sequels.often * sequels.waiting_h)[kinds].tolist(),
            strict=True,
        ):
            then: Running | Waiting = self.repairs.get(breaker, origin)
            if waiting:
                then = self._entered(Waiting(waiting, origin), often, waiting_h)
            first = (
                self._entered(Tripped(tripped, origin, then), often, tripped_h) if tripped else then
            )
            if first != origin:
                self.moves.append((origin, first, often / HOURS_A_YEAR))

    def _entered(self, state: _After, often: float, hours_per_year: float) -> _After:
        self.stays[state].entries_per_year += often
        self.stays[state].hours_per_year += hours_per_year
        return state
