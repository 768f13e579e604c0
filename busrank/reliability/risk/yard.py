"""A yard's annual loss, from the engine's events in every state."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from busrank.frames import Framed, Frames, fields
from busrank.progress import stage
from busrank.reliability.alike import Alike, alike_parts
from busrank.reliability.index.failure_sets import Weighing, site_rates
from busrank.reliability.markov.interruptions import supply_of, supply_warnings
from busrank.reliability.markov.outages import (
    Operation,
    Origins,
    Weighed,
    breaker_outages,
    crowding_warnings,
    hours_out,
    operations,
    overlap_hours,
    stated_assumptions,
    weighing_of,
)
from busrank.reliability.rates.components import ComponentRates
from busrank.reliability.rates.sets import HOURS_A_YEAR
from busrank.reliability.risk.compound import CompoundPoisson
from busrank.reliability.risk.loads import load_losses
from busrank.reliability.risk.measures import USUAL_CONFIDENCE, Risk
from busrank.reliability.risk.prices import Floats, Prices
from busrank.topology.protection.events import NONE, Integers
from busrank.topology.protection.losses import Rule, rule_for

if TYPE_CHECKING:
    from busrank.reliability.supply.load_curves import LoadCurve
    from busrank.reliability.supply.study import Supply


@dataclass(frozen=True)
class Driver:
    """What one component's failures, or one circuit's faults, add to the yard's risk."""

    name: str
    kind: str
    failures_per_year: float
    cost_per_failure: float
    expected_loss: float
    shortfall_share: float
    """Its share of the loss in the years beyond the value at risk."""


@dataclass(frozen=True, eq=False)
class YardRisk(Risk, Framed):
    """What a year's outages of a layout cost.

    Attributes:
        expected_loss: The mean of a year.
        annual_var: The loss that a year stays within, with the chosen confidence.
        expected_shortfall: The mean loss of the years beyond that.
        drivers: Gives the components behind the expected loss, most first.
        insurance: Gives the expected payout and the premium for cover above the value at risk.
        warnings, assumptions: What to check, and what was assumed.

    >>> import busrank
    >>> busrank.risk(busrank.build("breaker-and-a-half", 6), cost=1000).drivers()[0].kind
    'switch'
    """

    FRAMES: ClassVar[Frames] = {"drivers": lambda risk: fields(risk.drivers(), Driver)}

    loss: CompoundPoisson = field(repr=False)
    weighing: Weighing = field(repr=False)
    prices: Prices
    states: list[Operation] = field(repr=False)
    state_rates: Floats = field(repr=False)
    """Each event's rate, were the yard in its state all year."""

    @property
    def name(self) -> str:
        return self.weighing.yard.layout.name

    @property
    def emergency_share(self) -> float:
        """The share of the time with a breaker out."""
        return 1 - self.states[0].probability

    @property
    def warnings(self) -> list[str]:
        return [*self.weighing.warnings, *crowding_warnings(self.emergency_share)]

    @property
    def assumptions(self) -> tuple[str, ...]:
        return stated_assumptions(self.weighing)

    @property
    def component_losses(self) -> Floats:
        """Each component's expected loss a year, in the network's numbering."""
        return self._losses[: len(self.weighing.yard.network.components)]

    @property
    def cost_per_failure(self) -> dict[str, float]:
        """By name, the expected cost of one failure of each component, or fault of each circuit.

        It is the mean over states, over active and passive failures, and over stuck breakers.
        A component whose failure rate is 0 gets 0.
        """
        rates = self._failure_rates[: len(self.component_losses)]
        costs = self.component_losses / np.where(rates > 0, rates, 1.0)
        names = (component.name for component in self.weighing.yard.network.components)
        return dict(zip(names, costs.tolist(), strict=True))

    def drivers(self) -> list[Driver]:
        """The components and corridors behind the expected loss, most first. They give it all."""
        return list(self._drivers)

    @cached_property
    def _drivers(self) -> list[Driver]:
        network = self.weighing.yard.network
        kinds = [c.kind.value for c in network.components] + ["corridor"] * len(network.corridors)
        losses, rates = self._losses.tolist(), self._failure_rates.tolist()
        tail = self._by_origin(self.loss.tail_shares(self.annual_var)).tolist()
        found = [
            Driver(network.name_of(i), kind, rates[i], losses[i] / rates[i], losses[i], tail[i])
            for i, kind in enumerate(kinds)
            if losses[i] > 0
        ]
        return sorted(found, key=lambda d: (-float(f"{d.expected_loss:.10g}"), d.name))

    def alike_drivers(self, most: int | None = None) -> list[Alike[Driver]]:
        """`drivers`, with those of one kind and expected loss merged."""
        each = {driver.name: driver for driver in self.drivers()}
        losses = {name: driver.expected_loss for name, driver in each.items()}
        found = []
        for group in alike_parts(self.weighing.yard.network, losses, most):
            loss, names = group.row, group.names
            rate = sum(each[name].failures_per_year for name in names)
            tail = sum(each[name].shortfall_share for name in names)
            whole = Driver(names[0], each[names[0]].kind, rate, loss / rate, loss, tail)
            found.append(Alike(whole, group.cases, names))
        return found

    def by_state(self, amounts: Floats) -> Iterator[tuple[Operation, Floats, Floats]]:
        """Split an amount for each event by state: for its `failed`, and its `stuck_event`."""
        end = 0
        for state in self.states:
            shape = 2 if state is self.states[0] else 4, len(state.outages.failed)
            start, middle = end, end + shape[0] * shape[1]
            end = middle + len(state.outages.stuck_event)
            yield state, amounts[start:middle].reshape(shape).sum(axis=0), amounts[middle:end]

    @property
    def _failure_rates(self) -> Floats:
        origins = Origins.of(self.weighing)
        return origins.fault_rate + origins.passive_rate

    @cached_property
    def _losses(self) -> Floats:
        return self._by_origin(self.loss.rates * self.loss.costs)

    def _by_origin(self, amounts: Floats) -> Floats:
        """Charge each event's amount to what failed. A stuck breaker's is shared over its site."""
        faults = self.weighing.rates.origin_rate
        totals = np.zeros_like(faults)
        for state, plain, backup in self.by_state(amounts):
            events, outages = state.weighed.events, state.outages
            stuck = outages.backup_failed == NONE
            totals += np.bincount(outages.failed, plain, len(totals))
            totals += np.bincount(outages.backup_failed[~stuck], backup[~stuck], len(totals))
            at_site = np.bincount(
                events.site[outages.stuck_event], backup * stuck, events.sites + 1
            )
            per_fault = at_site / np.maximum(site_rates(events, faults), 1e-300)
            totals += per_fault[state.weighed.state.fault_sites.of_origin] * faults
        return totals


@dataclass(frozen=True, eq=False)
class SupplyRisk(YardRisk):
    """The risk by the supply rule. Its events are a supply study's, so it has no `states`."""

    supply: Supply = field(repr=False)
    failed: Integers = field(repr=False)
    """The component or corridor that fails in each event."""

    @property
    def emergency_share(self) -> float:
        odds = hours_out(self.weighing)[self.weighing.yard.breakers_in_service].sum() / HOURS_A_YEAR
        return float(odds / (1 + odds))

    @property
    def warnings(self) -> list[str]:
        return supply_warnings(self.weighing, self.supply)

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self.supply.assumptions

    def _by_origin(self, amounts: Floats) -> Floats:
        return np.bincount(self.failed, amounts, len(self.supply.station.names)).astype(np.float64)


def yard_risk(
    yard: Weighed,
    prices: Prices,
    confidence: float = USUAL_CONFIDENCE,
    rule: str | None = None,
    load_curve: LoadCurve | None = None,
) -> YardRisk:
    """The distribution of a year's outage costs, from every event in every state.

    Args:
        yard: The result of `analyze` or of `weigh`. A `reweighed` one repeats no graph work.
        prices: What an hour without a bay costs.
        confidence: That of the value at risk and the expected shortfall.
        rule: "largest" or "supply". By default it is the supply rule if the layout has a source,
            and with a `voll` the expected loss is then the cost that `supply` gives.
        load_curve: The loads' shape, which bears on the energy that ratings hold back.

    The expected loss needs no FFT, and the other measures wait until they are read.

    >>> import busrank
    >>> risk = yard_risk(busrank.analyze(busrank.build("ring", 6)), Prices(per_hour=1000))
    >>> risk.expected_loss < risk.annual_var < risk.expected_shortfall
    True
    """
    weighing = weighing_of(yard)
    rates, hourly = weighing.rates, prices.hourly(weighing.yard, rule)
    if rule_for(weighing.yard.network, rule) is Rule.SUPPLY:
        study = supply_of(weighing)
        study = study.under(load_curve) if load_curve else study
        loss, failed = load_losses(study, hourly, prices.voll)
        return SupplyRisk(loss, confidence, weighing, prices, [], loss.rates, study, failed)
    origins = Origins.of(weighing)
    states = operations(weighing)
    with stage("Pricing outages"):
        blocks = [(s, block) for s in states for block in _events(s, rates, origins, hourly)]
        often, switched, stranded = map(np.concatenate, zip(*(b for _, b in blocks), strict=True))
        weighted = np.concatenate([block[0] * state.probability for state, block in blocks])
        loss = CompoundPoisson(weighted, switched, stranded)
    return YardRisk(loss, confidence, weighing, prices, states, often)


def _events(
    state: Operation, rates: ComponentRates, origins: Origins, hourly: Floats
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Blocks of (rates, outages until switching, until repair), in the order of `by_state`."""
    weighed, outages, failed = state.weighed, state.outages, state.outages.failed
    faults = origins.permanent_rate[failed] * outages.active_share
    passive = origins.passive_rate[failed] * outages.passive_share
    repair_h = origins.repair_h[failed]
    brief = np.column_stack([outages.switched.sums(hourly), origins.switching_h[failed]])
    long, none = np.column_stack([outages.stranded.sums(hourly), repair_h]), np.zeros_like(brief)
    yield faults, brief, long
    yield passive, none, long
    if weighed.state.out is not None:
        causes, prices = breaker_outages(rates, weighed.state.out), outages.overlapping.sums(hourly)
        yearly_h = sum(often * hours for _, often, hours in causes)
        for _, often, hours in causes:
            share = often * hours / yearly_h if yearly_h else 0.0
            overlap = np.column_stack([prices, overlap_hours(repair_h, hours)])
            yield (faults + passive) * share, none, overlap
    backups, backup_h = origins.backups(weighed, outages.stuck_event, outages.backup_failed)
    extra = np.column_stack([outages.extra.sums(hourly), backup_h])
    yield backups * outages.backup_share, extra, np.zeros_like(extra)
