"""The curves of infections that could have given the counts. This step runs no simulation.

The unknowns are the logarithm of each week's infections, three delays, and for each series but the leading
one its reported share in each period. A week's growth changes by a part of what the scenario explains, and by
a random step. That part, the size of the steps and the noise of each series are learned from the data.

Counts cannot tell many mild infections from few severe ones. So every curve here has the scenario's own
severity, and `abm.inference.severity` moves it up or down as a whole.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import cho_factor, cho_solve

from abm.inference.delays import DOUBTS, STRETCHES, delay_of
from abm.inference.observations import steadied
from abm.kernels.columns import Array
from abm.scenario.fitted import WEEK_DAYS
from abm.scenario.settings import Scenario

LEADING = ("deaths", "admissions", "cases")
"""The first of these that there is sets the shape of the curve. The others' reported shares may drift."""
TAILS = 4
"""Student's degrees of freedom, of steps and of noise. They allow for a sudden fright, or a backlog."""
FIRST_LEVEL_DOUBT = 0.45
_STEP, _PULL, _MOMENTUM = 0.1, 0.25, 0.3
"""The level's usual weekly step; the part of the growth that people undo in a week; the part of a step
that carries on."""
_TRUST, _TRUST_DOUBT = 0.7, 0.25
"""The part of the scenario's changes in growth that a city shows when they are due. People act before a rule
begins, and stay careful after it ends."""
_SPAN_WEEKS, _UNSEEN_WEEKS = 8, 4
"""The size of the level's steps is judged from the weeks around, since a first wave's are the largest. Counts
say nothing yet of the last few."""
_DRIFT = {"admissions": 0.03, "cases": 0.06}
_WORTH_OF_A_PRIOR = 4
"""In weeks of data, for the size of steps and of drift."""
_NOISE_DOUBT, _LEAST_NOISE = 0.7, 0.03
_EFFECT_DOUBT = 1.5
_LEVEL, _FIXED = "level", "fixed"


class Known(NamedTuple):
    """What the scenario explains, at its own severity.

    Attributes:
        growth: Week → the logarithm of its infections over those of the week before, at the usual level.
        rates: Series → day → the chance that an infection of that day is ever counted in it.
    """

    growth: Array
    rates: Mapping[str, Array]


class Curve(NamedTuple):
    """One that fits.

    Attributes:
        daily, weekly: Its infections.
        levels: Week → the growth that the scenario does not explain.
        delays: The factor on each of `abm.inference.delays.DOUBTS`.
        counts, shares: For each period: the count that is expected, and the share that is reported.
    """

    daily: Array
    weekly: Array
    levels: Array
    delays: dict[str, float]
    counts: Array
    shares: Array


class Curves:
    """Making one fits it. `periods` are as in `Observations`; those to come have no `observed` count.

    Args:
        noise: The share by which counts are first expected to stray, beyond Poisson's noise.
        switches: Week and policy → the part of the week in which it holds. Each gets an effect on growth.

    Attributes:
        noise: By series, as learned.
    """

    def __init__(
        self,
        periods: pd.DataFrame,
        scenario: Scenario,
        known: Known,
        noise: float,
        switches: Array | None = None,
    ) -> None:
        self._disease, self._known, self._weeks = scenario.disease, known, len(known.growth)
        self._rows = periods.groupby("series", sort=False).indices
        self._first, self._last, self._observed = (
            periods[own].to_numpy() for own in ("first_day", "last_day", "observed")
        )
        self._seen = ~np.isnan(self._observed)
        self.leading = next(own for own in LEADING if own in self._rows)
        self._drifting = np.flatnonzero(periods["series"] != self.leading)
        self._switches = np.zeros((self._weeks, 0)) if switches is None else switches
        ends = np.cumsum([self._weeks, len(DOUBTS), len(self._drifting), self._switches.shape[1]])
        self._delays, self._shares, self._effects = (slice(*ends[at : at + 2]) for at in range(3))
        self._by_day = _interpolation(self._weeks)
        self.noise, self._usual_noise = dict.fromkeys(self._rows, noise), noise
        self._best = self._first_guess()
        self._set_priors(scenario.city.population)
        self._learn()

    def best(self, delays: Mapping[str, float] | None = None) -> Curve:
        """The likeliest curve. Any `delays` are held at those values."""
        return self._solved(self._weights, np.zeros(len(self._weights)), delays)

    def draw(self, key: tuple[int, ...], sign: int, delays: Mapping[str, float] | None = None) -> Curve:
        """A curve from the posterior: the best fit to counts and priors that are both shaken at random.

        The two signs of one key are shaken in opposite ways. A week is shaken alike however many follow it.
        """
        weights, shaken = self._weights.copy(), np.empty(len(self._weights))
        for number, name in enumerate((_FIXED, _LEVEL, *LEADING, *(f"{own} seen" for own in LEADING))):
            rows = np.flatnonzero(self._groups == name)
            normal, gamma = (np.random.default_rng([*key, number, own]) for own in (0, 1))
            size = np.exp(normal.normal() * self._size_doubts.get(name, 0))
            shaken[rows] = sign * normal.normal(size=len(rows))
            if name != _FIXED:
                weights[rows] *= gamma.gamma((TAILS + 1) / 2, 2 / (TAILS + 1), len(rows)) / size**2
        return self._solved(weights, shaken, delays)

    def effects(self) -> tuple[Array, Array]:
        """Of the `switches` on a week's growth, and their standard errors."""
        return self._best[self._effects], np.sqrt(np.diag(self._covariance)[self._effects])

    def _first_guess(self) -> Array:
        """The leading series, smoothed and moved back by its delay."""
        guess = np.append(np.zeros(self._effects.stop), _TRUST)
        rows = self._rows[self.leading][self._seen[self._rows[self.leading]]]
        delay = delay_of(self.leading, self._disease, {})
        per_day = pd.Series((self._observed[rows] + 0.3) / (self._last[rows] - self._first[rows] + 1))
        smooth = np.log(per_day.rolling(3, center=True, min_periods=1).mean())
        days = (self._first[rows] + self._last[rows]) / 2 - delay @ np.arange(len(delay))
        rate = np.median(self._known.rates[self.leading])
        guess[: self._weeks] = np.interp(np.arange(self._weeks) * WEEK_DAYS + 3, days, smooth) - np.log(rate)
        counts = self._counts(guess)[0]
        for own in self._rows.values():
            seen = own[self._seen[own]]
            share = np.log((self._observed[seen].sum() + 0.5) / counts[seen].sum())
            guess[self._shares][np.isin(self._drifting, own)] = share
        return guess

    def _set_priors(self, population: int) -> None:
        """Each is a row of `_prior`, whose product with the unknowns should be near its `_means`."""
        unit, growth = np.eye(len(self._best)), self._known.growth[1:]
        grows = np.diff(unit[: self._weeks], axis=0)
        level = grows - self._switches[1:] @ unit[self._effects]
        steps, explained = np.diff(level, axis=0), np.diff(growth)
        steps[1:] -= _MOMENTUM * steps[:-1]
        explained[1:] -= _MOMENTUM * explained[:-1]
        blocks: list[tuple[str, Array, Any, Any]] = [
            (_FIXED, unit[:1], np.log(population * 1e-5), 3.0),
            (_FIXED, level[:1], growth[0], FIRST_LEVEL_DOUBT),
            (_FIXED, unit[self._delays], 0, list(DOUBTS.values())),
            (_FIXED, unit[self._effects], 0, _EFFECT_DOUBT),
            (_FIXED, unit[-1:], _TRUST, _TRUST_DOUBT),
            (_LEVEL, steps + _PULL * grows[:-1] - np.outer(explained, unit[-1]), 0, 1),
        ]
        for name in (own for own in self._rows if own != self.leading):
            at = np.flatnonzero(np.isin(self._drifting, self._rows[name]))
            shares, weeks = unit[self._shares][at], np.diff(self._last[self._rows[name]]) / WEEK_DAYS
            blocks += [
                (_FIXED, shares[:1], self._best[self._shares][at[0]], 3.0),
                (name, np.diff(shares, axis=0), 0, np.sqrt(weeks)),
            ]
        self._prior = np.vstack([own[1] for own in blocks])
        groups, self._means, self._deviations = (
            np.concatenate([np.broadcast_to(own[part], len(own[1])) for own in blocks]) for part in (0, 2, 3)
        )
        series = np.empty(len(self._seen), dtype=object)
        for name, rows in self._rows.items():
            series[rows] = f"{name} seen"
        self._groups = np.concatenate([groups.astype(object), series[self._seen]])
        self._usual_sizes = {_LEVEL: _STEP} | {own: _DRIFT[own] for own in self._rows if own != self.leading}
        self._sizes = {
            name: np.full((self._groups == name).sum(), own) for name, own in self._usual_sizes.items()
        }
        self._size_doubts: dict[str, float] = {}
        self._weights = np.ones(len(self._groups))

    def _learn(self) -> None:
        """Fit, judge the sizes of steps and noise by what is left, and fit again, until they settle."""
        calm = np.zeros(len(self._weights))
        for _ in range(40):
            self._best = self._descend(self._best, self._weights, calm, np.ones(len(self._best), dtype=bool))
            misses, slopes = self._misses(self._best, True)
            self._covariance = np.linalg.inv((slopes.T * self._weights) @ slopes)
            doubts = ((slopes @ self._covariance) * slopes).sum(axis=1)
            free, squares = 1 - self._weights * doubts, self._weights * misses**2
            before = np.hstack([*self._sizes.values(), *self.noise.values(), self._weights])
            self._learn_sizes(free, squares)
            self._learn_noise(free, squares)
            self._weights = np.where(self._groups == _FIXED, 1, (TAILS + 1) / (TAILS + misses**2 + doubts))
            after = np.hstack([*self._sizes.values(), *self.noise.values(), self._weights])
            if np.abs(np.log(after / before)).max() < 0.01:
                break

    def _learn_sizes(self, free: Array, squares: Array) -> None:
        """Each is a mean of the usual size and of those that the fit shows."""
        last_told = self._last[self._seen].max() // WEEK_DAYS - _UNSEEN_WEEKS
        for name, usual in self._usual_sizes.items():
            rows, at = self._groups == name, np.arange(len(self._sizes[name]))
            near = np.exp(-np.abs(np.minimum(at, last_told)[:, None] - at) / _SPAN_WEEKS * (name == _LEVEL))
            told = near @ free[rows] + _WORTH_OF_A_PRIOR
            total = near @ (squares[rows] * self._sizes[name] ** 2) + _WORTH_OF_A_PRIOR * usual**2
            self._sizes[name], self._size_doubts[name] = np.sqrt(total / told), (2 * told[-1]) ** -0.5

    def _learn_noise(self, free: Array, squares: Array) -> None:
        """A step of Fisher's scoring. Small counts tell little of it, since Poisson's noise hides it."""
        counts = self._counts(self._best)[0]
        for name, periods in self._rows.items():
            rows, noise = self._groups == f"{name} seen", self.noise[name]
            shown = 1 - 1 / (1 + noise**2 * counts[periods[self._seen[periods]]])
            slope = shown @ (squares[rows] - free[rows]) - np.log(noise / self._usual_noise) / _NOISE_DOUBT**2
            step = slope / (2 * shown**2 @ free[rows] + _NOISE_DOUBT**-2)
            least = min(_LEAST_NOISE, self._usual_noise)
            self.noise[name] = float(max(noise * np.exp(np.clip(step, -0.4, 0.4)), least))

    def _solved(self, weights: Array, shaken: Array, delays: Mapping[str, float] | None) -> Curve:
        start, free = self._best.copy(), np.ones(len(self._best), dtype=bool)
        for at, name in enumerate(DOUBTS, self._delays.start):
            if delays and name in delays:
                start[at], free[at] = np.log(delays[name]), False
        found = self._descend(start, weights, shaken, free)
        counts, daily, shares = self._counts(found)
        return Curve(
            daily,
            np.exp(found[: self._weeks]) * WEEK_DAYS,
            np.append(0, np.diff(found[: self._weeks]) - self._known.growth[1:]),
            self._factors(found),
            counts,
            shares,
        )

    def _descend(self, point: Array, weights: Array, shaken: Array, free: Array) -> Array:
        """Gauss and Newton's method, with a step that is halved until it helps."""
        root = np.sqrt(weights)
        for _ in range(50):
            misses, slopes = self._misses(point, True)
            misses, slopes = misses * root - shaken, slopes[:, free] * root[:, None]
            step = np.zeros(len(point))
            step[free] = -cho_solve(cho_factor(slopes.T @ slopes), slopes.T @ misses)
            step /= max(np.abs(step).max() / 2, 1)
            for _ in range(12):
                after = self._misses(point + step, False)[0] * root - shaken
                if (gain := misses @ misses - after @ after) > 0:
                    point = point + step
                    break
                step /= 2
            if not gain > 0.02:
                break
        return point

    def _factors(self, point: Array) -> dict[str, float]:
        return dict(zip(DOUBTS, np.exp(point[self._delays]).tolist(), strict=True))

    def _counts(self, point: Array) -> tuple[Array, Array, Array]:
        """The count of each period, the infections of each day, and each period's reported share."""
        daily = np.exp((self._by_day @ point[: self._weeks]).clip(-30, 30))
        shares, counts = np.ones(len(self._seen)), np.empty(len(self._seen))
        shares[self._drifting] = np.exp(point[self._shares])
        for name, rows in self._rows.items():
            counts[rows] = self._sums(name, daily, delay_of(name, self._disease, self._factors(point)))
        return (counts * shares).clip(1e-9), daily, shares

    def _sums(self, name: str, daily: Array, delay: Array) -> Array:
        rows, so_far = self._rows[name], np.convolve(daily * self._known.rates[name], delay).cumsum()
        return np.asarray(so_far[self._last[rows]] - np.append(0, so_far)[self._first[rows]])

    def _misses(self, point: Array, with_slopes: bool) -> tuple[Array, Array]:
        """Of the priors and then of the counts, in deviations; and their slopes by each unknown."""
        counts, daily, shares = self._counts(point)
        noise, deviations = np.empty(len(counts)), self._deviations.copy()
        for name, rows in self._rows.items():
            noise[rows] = self.noise[name]
        for name, size in self._sizes.items():
            deviations[self._groups[: len(deviations)] == name] *= size
        of_counts = (steadied(counts, noise) - steadied(self._observed, noise))[self._seen]
        misses = np.concatenate([(self._prior @ point - self._means) / deviations, of_counts])
        if not with_slopes:
            return misses, misses
        slopes = self._slopes_of_counts(point, daily) * shares[:, None]
        slopes[self._drifting, np.arange(self._shares.start, self._shares.stop)] = counts[self._drifting]
        slopes /= np.sqrt((counts + 0.25) * (1 + noise**2 * (counts + 0.25)))[:, None]
        return misses, np.vstack([self._prior / deviations[:, None], slopes[self._seen]])

    def _slopes_of_counts(self, point: Array, daily: Array) -> Array:
        slopes, factors, days = np.zeros((len(self._seen), len(point))), self._factors(point), len(daily)
        for name, rows in self._rows.items():
            delay = delay_of(name, self._disease, factors)
            so_far = np.concatenate([np.zeros(days), np.pad(delay, (0, days)).cumsum()])
            # Row n has, for each day of infection, the chance of a report by day n - 1.
            by = np.lib.stride_tricks.sliding_window_view(so_far, days)[:, ::-1]
            falls_in = by[self._last[rows] + 1] - by[self._first[rows]]
            slopes[rows, : self._weeks] = (falls_in * (daily * self._known.rates[name])) @ self._by_day
            for at, stretch in enumerate(DOUBTS, self._delays.start):
                if stretch in STRETCHES[name]:
                    longer = delay_of(name, self._disease, factors | {stretch: factors[stretch] * 1.001})
                    slopes[rows, at] = self._sums(name, daily, (longer - delay) * 1000)
        return slopes


def _interpolation(weeks: int) -> Array:
    """Day and week → the week's weight. A week's value stands at its middle, and lines join those."""
    position = (np.arange(weeks * WEEK_DAYS) - WEEK_DAYS // 2) / WEEK_DAYS
    before = np.floor(position).astype(int).clip(0, weeks - 2)
    weights, days = np.zeros((len(position), weeks)), np.arange(len(position))
    weights[days, before], weights[days, before + 1] = 1 + before - position, position - before
    return weights
