"""The Weibull distribution, and its maximum-likelihood fit with censoring and late entry.

With the cumulative hazard H(t) = (t / scale)^shape and the hazard h = H′, the log-likelihood is
Σ ln h(age) over the failures, less Σ [H(age) − H(entry)] over all units. For a given shape the best
scale has a closed form. What is left is concave in the shape, so one bracketed root is the fit.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from busrank.errors import InputError, Problem, raise_all
from busrank.reliability.ageing.lifetimes import Floats, Lifetimes
from busrank.reliability.ranges import confidence_problems, not_negative
from busrank.wording.notice import Notice

USUAL_CONFIDENCE = 0.95
LEAST_SHAPE, MOST_SHAPE = 0.05, 200.0
FEW_FAILURES = 10


@dataclass(frozen=True)
class Weibull:
    shape: float
    scale: float

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray((np.asarray(age, dtype=np.float64) / self.scale) ** self.shape)

    def survival(self, age: ArrayLike) -> Floats:
        return np.asarray(np.exp(-self.cumulative_hazard(age)))

    def hazard(self, age: ArrayLike) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            relative = np.asarray(age, dtype=np.float64) / self.scale
            return np.asarray(self.shape / self.scale * relative ** (self.shape - 1))

    def quantile(self, share: float) -> float:
        """The age by which this share of units has failed."""
        return float(self.scale * (-math.log1p(-share)) ** (1 / self.shape))

    @property
    def mean_life(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    def mean_residual_life(self, age: float) -> float:
        """∫ S(u) du from the age on, over S(age): scale × s × eᴴ Γ(s, H), with s = 1 / shape.

        >>> round(Weibull(shape=1, scale=40).mean_residual_life(100_000), 9)
        40.0
        """
        from scipy.special import gammaincc

        raise_all(not_negative(age=age))
        s, spent = 1 / self.shape, float(self.cumulative_hazard(age))
        if spent < 500:
            return self.mean_life * math.exp(spent) * float(gammaincc(s, spent))
        # Beyond this eᴴ overflows, and the asymptotic series is exact to rounding.
        series = 1 + np.cumprod((s - np.arange(1, 20)) / spent).sum()
        return float(series / self.hazard(age))


@dataclass(frozen=True, eq=False)
class WeibullFit:
    model: Weibull
    records: Lifetimes = field(repr=False)
    confidence: float
    log_likelihood: float
    shape_interval: tuple[float, float]
    """By likelihood ratio. An end that the records do not bound is 0 or infinite."""
    p_constant: float
    """The likelihood-ratio p-value of a constant hazard, shape 1."""
    shape_variance: float
    log_age_centre: float
    """The ln(age) at which the error of ln H is independent of the shape's."""

    @property
    def verdict(self) -> str:
        """`ageing` or `improving` if the shape's interval leaves out 1, else `unclear`."""
        low, high = self.shape_interval
        return "ageing" if low > 1 else "improving" if high < 1 else "unclear"

    @property
    def scale_interval(self) -> tuple[float, float]:
        return self.life_interval(self.model.scale)

    @property
    def warnings(self) -> list[str]:
        few = Notice("lifetimes.few_failures", failures=self.records.failures)
        return [*self.records.warnings, *[few] * (self.records.failures < FEW_FAILURES)]

    def life_interval(self, age: float) -> tuple[float, float]:
        """For a quantile whose estimate is this age: normal in its logarithm."""
        spread = math.exp(min(float(self._margin(age)) / self.model.shape, 700))
        return age / spread, age * spread

    def survival_interval(self, ages: ArrayLike) -> tuple[Floats, Floats]:
        """For each age above 0: normal in ln H."""
        spent = self.model.cumulative_hazard(ages)
        spread = np.exp(np.minimum(self._margin(ages), 300))
        return np.exp(-spent * spread), np.exp(-spent / spread)

    def _margin(self, age: ArrayLike) -> Floats:
        """The half-width for ln H(age), by the delta method on the observed information."""
        lever = np.log(age) - self.log_age_centre
        variance = 1 / self.records.failures + lever**2 * self.shape_variance
        return np.asarray(normal_deviate(self.confidence) * np.sqrt(variance))


def normal_deviate(confidence: float) -> float:
    return NormalDist().inv_cdf((1 + confidence) / 2)


class _Profile:
    """The log-likelihood at each shape's best scale. Ages are over the oldest, against overflow."""

    def __init__(self, records: Lifetimes) -> None:
        watched = records.age > records.entry
        age, entry = records.age[watched], records.entry[watched]
        self.oldest, self.failures = float(age.max()), records.failures
        self.count, self.logs = records.count[watched], np.log(age) - math.log(self.oldest)
        with np.errstate(divide="ignore"):  # finite, so that an entry of 0 gives terms of 0
            self.gaps = np.maximum(np.log(entry / age), -1e100)
        failed = records.failed[watched]
        self.mean_log = float(np.sum(self.count[failed] * self.logs[failed])) / self.failures

    def exposure(self, shape: float) -> float:
        """Σ (age^shape − entry^shape)."""
        return self._exposures(shape, 0)[0]

    def _exposures(self, shape: float, *orders: int) -> list[float]:
        """The derivatives of `exposure` in the shape, of these orders."""
        # In ratios, so that a unit watched only briefly loses no digits to the subtraction.
        plain, weights = -np.expm1(shape * self.gaps), self.count * np.exp(shape * self.logs)

        def terms(order: int) -> Floats:
            rest = self.gaps if order == 1 else self.gaps * (2 * self.logs + self.gaps)
            return np.asarray(plain * self.logs**order - (1 - plain) * rest)

        return [float(np.sum(weights * (terms(order) if order else plain))) for order in orders]

    def scale(self, shape: float) -> float:
        return float(self.oldest * (self.exposure(shape) / self.failures) ** (1 / shape))

    def value(self, shape: float) -> float:
        rate = shape * self.failures / (self.exposure(shape) * self.oldest)
        return self.failures * (math.log(rate) + (shape - 1) * self.mean_log - 1)

    def slope(self, shape: float) -> float:
        """The derivative of `value`, for each failure."""
        total, first = self._exposures(shape, 0, 1)
        return 1 / shape + self.mean_log - first / total

    def variance(self, shape: float) -> float:
        """Of the shape: the inverse of the curvature of `value`."""
        total, first, second = self._exposures(shape, 0, 1, 2)
        curvature = shape**-2 + second / total - (first / total) ** 2
        return 1 / (self.failures * max(curvature, 1e-100))


def fit_weibull(records: Lifetimes, confidence: float = USUAL_CONFIDENCE) -> WeibullFit:
    """
    >>> from busrank.reliability.ageing.lifetimes import lifetimes
    >>> fit = fit_weibull(lifetimes([21, 30, 34, 38, 40, 40], failed=[1, 1, 1, 1, 0, 0]))
    >>> round(fit.model.shape, 2), fit.verdict
    (4.51, 'ageing')
    """
    from scipy.optimize import brentq

    problems = confidence_problems(confidence)
    if records.failures < 2:
        message = f"has {'one failure' if records.failures else 'no failures'}; a fit needs two"
        mend = "Pool it with similar units, or bound a constant rate with busrank rates estimate."
        problems.append(Problem(message, records.source, mend=mend))
    raise_all(problems)
    profile = _Profile(records)
    if profile.slope(MOST_SHAPE) >= 0:
        message = (
            f"the failures are all at or near the oldest age: the shape is over {MOST_SHAPE:g}"
        )
        mend = "Give ages rather than calendar years, and list the units still in service too."
        raise InputError(Problem(message, records.source, mend=mend))
    if profile.slope(LEAST_SHAPE) <= 0:
        message = f"the failures come so early in the records that the shape is under {LEAST_SHAPE}"
        mend = "Check the entry ages, or fit the early failures apart."
        raise InputError(Problem(message, records.source, mend=mend))
    shape = float(brentq(profile.slope, LEAST_SHAPE, MOST_SHAPE, xtol=1e-13))
    best = profile.value(shape)
    floor = best - normal_deviate(confidence) ** 2 / 2

    def end(limit: float, unbounded: float) -> float:
        if profile.value(limit) >= floor:
            return unbounded
        return float(brentq(lambda k: profile.value(k) - floor, shape, limit, xtol=1e-10))

    return WeibullFit(
        Weibull(shape, profile.scale(shape)),
        records,
        confidence,
        best,
        (end(LEAST_SHAPE / 100, 0.0), end(MOST_SHAPE * 100, math.inf)),
        math.erfc(math.sqrt(max(best - profile.value(1.0), 0.0))),
        profile.variance(shape),
        profile.mean_log + math.log(profile.oldest) + 1 / shape,
    )
