"""A continuous-time Markov chain. Times are in the unit that its rates are per."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.linalg import expm
from scipy.sparse import csgraph
from scipy.sparse.linalg import spsolve

from busrank.errors import InputError, Problem, raise_all, suggest

Floats = NDArray[np.float64]
States = Collection[Hashable]
Transition = tuple[Hashable, Hashable, float]

MOST_DENSE_STATES = 300
"""Beyond this a stiff solver on the sparse generator is quicker than the matrix exponential."""


class Chain:
    """States named by any hashable value, and (source, target, rate) transitions that add up.

    >>> unit = Chain([("up", "down", 1.0), ("down", "up", 9.0)])
    >>> round(unit.probability(["down"]), 6), round(unit.frequency(["down"]), 6)
    (0.1, 0.9)
    """

    def __init__(self, transitions: Iterable[Transition], states: Iterable[Hashable] = ()) -> None:
        listed = list(transitions)
        raise_all(
            Problem(f"the rate is {rate:g}", subject=f"{a} to {b}", mend="Give 0 or more.")
            for a, b, rate in listed
            if not 0 <= rate < math.inf
        )
        self.states = tuple(dict.fromkeys([*states, *(s for t in listed for s in t[:2])]))
        if not self.states:
            raise InputError("a chain needs a state")
        self._number = {state: i for i, state in enumerate(self.states)}
        moves = [(self._number[a], self._number[b], r) for a, b, r in listed if r and a != b]
        source, target, rate = np.array(moves, dtype=np.float64).reshape(-1, 3).T
        cells = source.astype(np.intp), target.astype(np.intp)
        self.rates: Any = sparse.csr_array((rate, cells), shape=(len(self.states),) * 2)

    @cached_property
    def steady_state(self) -> Floats:
        """The long-run probability of each of `states`."""
        count, label = csgraph.connected_components(self.rates, connection="strong")
        source, target = (label[ends] for ends in self.rates.nonzero())
        closed = np.setdiff1d(np.arange(count), source[source != target])
        if len(closed) > 1:
            raise InputError("the chain has no one steady state: it can end in separate parts")
        first, *others = np.flatnonzero(label == closed[0])
        weights = np.zeros(len(self.states))
        weights[first] = 1.0
        if others:
            inflow = self.rates[[first]][:, others].toarray().ravel()
            balance = _generator(self.rates)[others][:, others]
            weights[others] = spsolve(balance.T.tocsc(), -inflow)
        return weights / float(weights.sum())

    def probability(self, states: States) -> float:
        """The long-run share of time in these states."""
        return float(self.steady_state @ self._mask(states))

    def frequency(self, states: States, sources: States | None = None) -> float:
        """How often these states are entered, from `sources` or from all the others."""
        inside = self._mask(states)
        outside = ~inside if sources is None else self._mask(sources)
        return float((self.steady_state * outside) @ (self.rates @ inside))

    def mean_duration(self, states: States) -> float:
        """The mean length of one stay among these states: 0 if they never occur."""
        probability, frequency = self.probability(states), self.frequency(states)
        return probability / frequency if frequency else math.inf if probability else 0.0

    def transient(self, start: Hashable, times: ArrayLike) -> Floats:
        """The probability of each state (columns) at each time (rows) after `start`."""
        return _evolve(_generator(self.rates), self._mask([start]), times)

    def mean_first_passage(self, start: Hashable, targets: States) -> float:
        """The mean time from `start` to the first of `targets`; infinite if it may never come."""
        goal, origin = self._mask(targets), self._mask([start])
        if (goal & origin).any():
            return 0.0
        rates = self._stopped(goal)
        ahead = _reach(rates, origin) & ~goal
        if not _reach(rates.T, goal)[ahead].all():
            return math.inf
        free = np.flatnonzero(ahead)
        times = spsolve(_generator(rates)[free][:, free].tocsc(), -np.ones(len(free)))
        return float(times @ origin[free])

    def passage_probability(self, start: Hashable, targets: States, times: ArrayLike) -> Floats:
        """The probability that one of `targets` has been reached by each time."""
        goal, origin = self._mask(targets), self._mask([start])
        # Only the states on the way matter, and after them all the targets as one.
        on_the_way = np.flatnonzero(_reach(self._stopped(goal), origin) & ~goal)
        size, moves = len(on_the_way), self.rates[on_the_way].tocoo()
        place = np.full(len(goal), size)
        place[on_the_way] = np.arange(size)
        rates = sparse.csr_array((moves.data, (moves.row, place[moves.col])), shape=(size + 1,) * 2)
        return _evolve(_generator(rates), np.arange(size + 1) == place[origin], times)[:, -1]

    def lumped(self, groups: Mapping[Hashable, Sequence[Hashable]]) -> Chain:
        """A chain with each group of states as one, named by its key.

        Members are weighed by their steady state, so probabilities and frequencies are kept.
        Transients are kept too if a group's members all have the same rates out of it.
        """
        name = {state: group for group, members in groups.items() for state in members}
        share = np.ones(len(self.states))
        for members in groups.values():
            inside = self._mask(members)
            weights = self.steady_state[inside]
            share[inside] = weights / weights.sum() if weights.any() else 1 / len(members)
        names = [name.get(state, state) for state in self.states]
        moves = self.rates.tocoo()
        cells = zip(moves.row, moves.col, moves.data, strict=True)
        return Chain(((names[a], names[b], rate * share[a]) for a, b, rate in cells), names)

    def _mask(self, states: States) -> NDArray[np.bool_]:
        raise_all(
            Problem("no such state", subject=str(s), mend=suggest(str(s), map(str, self.states)))
            for s in states
            if s not in self._number
        )
        mask = np.zeros(len(self.states), dtype=np.bool_)
        mask[[self._number[state] for state in states]] = True
        return mask

    def _stopped(self, at: NDArray[np.bool_]) -> Any:
        rates = sparse.csr_array(self.rates.multiply(~at[:, None]))
        rates.eliminate_zeros()
        return rates


def _generator(rates: Any) -> Any:
    return sparse.csr_array(rates - sparse.diags(rates.sum(axis=1)))


def _reach(rates: Any, origins: NDArray[np.bool_]) -> NDArray[np.bool_]:
    if not origins.any():
        return origins
    steps = csgraph.dijkstra(rates, indices=np.flatnonzero(origins), min_only=True, unweighted=True)
    return np.isfinite(steps)


def _evolve(generator: Any, start: NDArray[np.bool_], times: ArrayLike) -> Floats:
    moments, order = np.unique(np.asarray(times, dtype=np.float64).ravel(), return_inverse=True)
    if not (len(moments) and moments[0] >= 0 and moments[-1] < math.inf):
        raise InputError(Problem("must be finite, and 0 or more", subject="times"))
    now = start.astype(np.float64)
    if len(now) > MOST_DENSE_STATES and moments[-1] > 0:
        from scipy.integrate import solve_ivp

        flow, span = generator.T.tocsc(), (0.0, float(moments[-1]))
        rows = solve_ivp(
            lambda _, p: flow @ p, span, now, "Radau", moments, jac=flow, rtol=1e-6, atol=1e-12
        ).y.T
    else:
        rows, dense = np.empty((len(moments), len(now))), generator.toarray()
        step, last = np.eye(len(now)), 0.0
        for i, gap in enumerate(np.diff(moments, prepend=0.0)):
            if not math.isclose(gap, last, rel_tol=1e-12):
                step, last = expm(dense * gap), gap
            now = rows[i] = now @ step
    return np.asarray(np.clip(rows[order], 0.0, 1.0))
