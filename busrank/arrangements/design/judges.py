"""What a changed layout comes to, by the index or by the energy not supplied."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Protocol

from busrank.arrangements.design.placement.models import Models
from busrank.arrangements.design.placement.search import BY_ENERGY
from busrank.reliability.index.analysis import Analysis, analyze
from busrank.reliability.supply.on_demand import supply
from busrank.topology.layout import Layout
from busrank.topology.network import Network
from busrank.topology.yard import Yard


class Judge(Protocol):
    def figure(self, layout: Layout) -> float:
        """Lower is better."""

    def swap_gains(self, yard: Yard) -> Mapping[tuple[str, ...], float]:
        """The gains of those swaps of two bays' circuits that need no new graph work."""


def judge_for(analysis: Analysis, objective: str) -> Judge:
    if objective == BY_ENERGY or analysis.yards is not None:
        return _Afresh(analysis, objective)
    return _Reweighing(analysis)


def figure_of(layout: Layout, like: Analysis, objective: str) -> float:
    """By a whole study, with the settings and rates of another analysis."""
    if objective == BY_ENERGY:
        return supply(layout, like.settings, rates=like.rate_set).total_mwh
    return analyze(layout, like.settings, rates=like.rate_set).index


class _Reweighing:
    """The index of one yard. Yards that differ only in their circuits share a simulation."""

    def __init__(self, analysis: Analysis) -> None:
        self._models = Models(analysis.settings, analysis.rate_set)

    def figure(self, layout: Layout) -> float:
        return self._models.of(layout).index

    def swap_gains(self, yard: Yard) -> Mapping[tuple[str, ...], float]:
        return {
            (*pair,): gain for pair, gain in self._models.of(yard.layout).swap_gains(yard).items()
        }


class _Afresh:
    """A whole study of each layout. Those that differ only in names share one."""

    def __init__(self, analysis: Analysis, objective: str) -> None:
        self._like, self._objective = analysis, objective
        self._known: dict[Hashable, float] = {}

    def figure(self, layout: Layout) -> float:
        if (structure := Network(layout).structure()) not in self._known:
            self._known[structure] = figure_of(layout, self._like, self._objective)
        return self._known[structure]

    def swap_gains(self, yard: Yard) -> Mapping[tuple[str, ...], float]:
        return {}
