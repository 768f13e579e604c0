"""The transitions of a yard's chain, by either loss rule."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from busrank.progress import tracked
from busrank.reliability.index.failure_sets import Weighing
from busrank.reliability.markov.chain import Transition
from busrank.reliability.markov.interruptions import (
    load_events,
    load_levels,
)
from busrank.reliability.markov.outages import (
    Operation,
    Origins,
    breaker_outages,
    operations,
    overlap_hours,
)
from busrank.reliability.markov.sequels import (
    NORMAL,
    Running,
    Sequels,
    Transitions,
)
from busrank.reliability.rates.sets import HOURS_A_YEAR
from busrank.topology.protection.events import NONE

if TYPE_CHECKING:
    from busrank.reliability.supply.study import Supply


def by_largest_piece(weighing: Weighing) -> Iterator[Transition]:
    """Levels are shares of the bays, and each breaker's outages are states of their own."""
    return _Builder(weighing).transitions()


def by_supply(study: Supply) -> Iterator[Transition]:
    """Levels are shares of the loads. Every event of the study starts from normal operation.

    One that needs another part to be out comes at its rate times that part's share of the year.
    """
    events = load_events(study)
    first, waiting = load_levels(study, events)
    tripped_h = np.where(events.switched, events.switching_h, events.repair_h)
    left_h = np.maximum(events.repair_h - tripped_h, 0.0)
    found = Transitions({})
    no_breaker = np.full_like(first, NONE)
    found.add(NORMAL, Sequels(events.often, first, tripped_h, waiting, left_h, no_breaker))
    return iter(found)


class _Builder:
    def __init__(self, weighing: Weighing) -> None:
        self.yard, self.rates = yard, rates = weighing.yard, weighing.rates
        self.normal, *emergencies = operations(weighing)
        self.emergencies = dict(zip(yard.breakers_in_service, emergencies, strict=True))
        self.origins = Origins.of(weighing)
        self.level_of = np.array(
            [weighing.settings.level(out, yard.bays) for out in range(yard.bays + 1)]
        )
        self.repairs = {
            b: self._running("repair", b) for b in self.emergencies if rates.repair_h[b] > 0
        }

    def transitions(self) -> Iterator[Transition]:
        found = Transitions(self.repairs)
        found.add(NORMAL, *self._sequels(self.normal, None), *self._brief(self.normal))
        for breaker, state in tracked(self.emergencies.items(), "Building the chain"):
            brief = list(self._brief(state))
            for cause, often, hours in breaker_outages(self.rates, breaker):
                if often > 0 and hours > 0:
                    running = self._running(cause, breaker)
                    yield running, NORMAL, 1 / hours
                    if cause == "maintenance":
                        yield NORMAL, running, often / HOURS_A_YEAR
                    found.add(running, *self._sequels(state, hours), *brief)
        yield from found

    def _running(self, cause: str, breaker: int) -> Running:
        out = self.emergencies[breaker].weighed.state.already_out
        level = 0 if out == self.yard.normal.already_out else self.level_of[out.bit_count()]
        return Running(cause, self.yard.network.components[breaker].name, int(level))

    def _sequels(self, state: Operation, breaker_out_h: float | None) -> Iterator[Sequels]:
        """Those of permanent faults and passive failures, which may wait for a repair."""
        origins, weighed, outages = self.origins, state.weighed, state.outages
        failed, each = outages.failed, np.ones(len(self.yard.network.bays))
        alone = outages.stranded.sums(each)
        stranded = (alone + outages.overlapping.sums(each)).astype(np.intp)
        waits = self.level_of[stranded + weighed.state.already_out.bit_count()] * (stranded > 0)
        repair_h, breaker = origins.repair_h[failed], np.full(len(failed), NONE)
        if breaker_out_h is None:
            # A failed breaker leads to its own emergency state, which holds the wait for repair.
            breaker = np.where(np.isin(failed, list(self.repairs)), failed, NONE)
            waits = waits * (breaker == NONE)
        else:
            # Bays that are out only because two outages overlap come back when either one ends.
            repair_h = np.where(alone > 1, repair_h, overlap_hours(repair_h, breaker_out_h))

        levels, no_h = weighed.levels[outages.event], np.zeros(len(failed))
        switching_h = origins.switching_h[failed] * (levels > 0)
        left_h = np.maximum(repair_h - switching_h, 0.0)
        permanent = origins.permanent_rate[failed] * outages.active_share
        yield Sequels(permanent, levels, switching_h, waits, left_h, breaker)
        passive = origins.passive_rate[failed] * outages.passive_share
        yield Sequels(passive, levels * 0, no_h, waits, repair_h, breaker)

    def _brief(self, state: Operation) -> Iterator[Sequels]:
        """Those of transient faults and of backup clearing, which wait for none."""
        origins, weighed, outages = self.origins, state.weighed, state.outages
        often = origins.transient_rate[outages.failed] * outages.active_share
        yield Sequels.switched(often, weighed.levels[outages.event], np.zeros(len(often)))
        # The plain event keeps its whole rate, so it alone carries the repair. Tied outcomes have
        # the same level, so each event is taken once.
        pairs = outages.stuck_event * (len(origins.repair_h) + 1) + outages.backup_failed
        once = np.unique(pairs, return_index=True)[1]
        rows = outages.stuck_event[once]
        often, hours = origins.backups(weighed, rows, outages.backup_failed[once])
        yield Sequels.switched(often, weighed.levels[rows], hours)
