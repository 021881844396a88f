"""Where the equations miss, and what in a fit not to trust, in plain words."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.signal import find_peaks

from abm.comparison.errors import by_origin, relative_error
from abm.comparison.result import Fit
from abm.comparison.sources import Source
from abm.translation import in_words, joined, msg, number

_CLOSE, _ROUGH = 0.05, 0.15
_WORST_SHOWN = 3
_OFF_BY = 1.5


def findings(fit: Fit, source: Source, city: dict[str, float]) -> list[str]:
    """The most important first."""
    found = [*_of_curves(fit), *_of_forecasts(fit)]
    if source.run:
        found += _of_city(fit, source, city)
    return [*found, *_of_estimates(fit)]


def listed(names: Sequence[str]) -> str:
    """As in a sentence."""
    if len(names) < 12:
        return in_words(names)
    return msg("{first} and {count:,} more", first=joined(", ", names[:10]), count=len(names) - 10)


def _closeness(fit: Fit) -> str:
    values = {"model": fit.model, "series": listed(list(fit.errors)), "error": fit.error}
    if fit.error < _CLOSE:
        return msg("{model} follows {series} closely: the joint error is {error:.3f}.", **values)
    if fit.error < _ROUGH:
        return msg("{model} follows {series} roughly: the joint error is {error:.3f}.", **values)
    return msg("{model} follows {series} poorly: the joint error is {error:.3f}.", **values)


def _of_curves(fit: Fit) -> Iterator[str]:
    yield _closeness(fit)
    past = fit.curves[~fit.curves["forecast"]].dropna(subset="observed")
    by_series = {name: own.set_index("day") for name, own in past.groupby("series")}
    for name in sorted(fit.errors, key=lambda name: -fit.errors[name])[:_WORST_SHOWN]:
        if fit.errors[name] > _CLOSE:
            yield msg(
                "{series} is off by {error:.0%}: {miss}.",
                series=name,
                error=fit.errors[name],
                miss=_miss(by_series[name]),
            )
    for name, own in by_series.items():
        if own["fitted"].min() < -1 and own["observed"].min() >= 0:
            yield msg(
                "The curve of {series} goes below zero, which no count can. It has no interval there.",
                series=name,
            )
    for name, error in fit.checks.items():
        if error > max(2 * fit.error, 0.25):
            yield msg(
                "{series} was not fitted, and is off by {error:.0%}: {miss}.",
                series=name,
                error=error,
                miss=_miss(by_series[name]),
            )
    for name in ("infected", "active", "new_cases"):
        if name in by_series:
            seen, made = (_waves(by_series[name][column]) for column in ("observed", "fitted"))
            if seen > max(made, 1):
                waves = {"waves": seen, "series": name, "made": made}
                if made:
                    yield msg(
                        "The data have {waves} waves of {series}, and the equations make {made}.", **waves
                    )
                else:
                    yield msg(
                        "The data have {waves} waves of {series}, and the equations make none.", **waves
                    )
            break


def _smoothed(values: pd.Series) -> pd.Series:
    daily = len(values) > 20 and np.median(np.diff(values.index)) == 1
    return values.rolling(7, center=True, min_periods=1).mean() if daily else values


def _waves(values: pd.Series) -> int:
    smooth = _smoothed(values)
    return len(find_peaks(np.append(smooth, 0), prominence=0.2 * smooth.max())[0])


def _miss(curve: pd.DataFrame) -> str:
    observed, fitted = _smoothed(curve["observed"]), _smoothed(curve["fitted"])
    unsmoothed = relative_error(*curve[["observed", "fitted"]].to_numpy().T)
    if relative_error(observed.to_numpy(), fitted.to_numpy()) < 0.5 * unsmoothed:
        return msg("that is mostly scatter from day to day, which no smooth curve follows")
    day = (fitted - observed).abs().idxmax()
    date = curve.loc[day, "date"]
    form = ",.0f" if max(fitted[day], observed[day]) >= 10 else ",.1f"
    values = {"fitted": number(fitted[day], form), "observed": number(observed[day], form)}
    if pd.isna(date) or "observed_low" in curve:
        worst = msg("around day {day} the equations give {fitted} for {observed}", day=day, **values)
    else:
        worst = msg("around {date} the equations give {fitted} for {observed}", date=date, **values)
    if not all(own.iloc[-1] < 0.8 * own.max() > own.iloc[0] for own in (observed, fitted)):
        return worst
    late, high = fitted.idxmax() - observed.idxmax(), fitted.max() / observed.max() - 1
    if faults := list(_faults_of_the_peak(late, high)):
        return msg("{miss}, and their peak is {faults}", miss=worst, faults=in_words(faults))
    return worst


def _faults_of_the_peak(late: int, high: float) -> Iterator[str]:
    if late > 1:
        yield msg("{days} days late", days=late)
    elif late < -1:
        yield msg("{days} days early", days=-late)
    if high > 0.05:
        yield msg("{share:.0%} too high", share=high)
    elif high < -0.05:
        yield msg("{share:.0%} too low", share=-high)


def _of_forecasts(fit: Fit) -> Iterator[str]:
    if fit.backtest is None:
        return
    ahead = fit.curves[fit.curves["forecast"] & fit.curves["used"]]
    if (failed := ahead["fitted"].isna()).any():
        yield msg("The forecast blows up on day {day}.", day=ahead.loc[failed, "day"].min())
    elif ahead["fitted"].min() < -1:
        yield msg("The forecast goes below zero, which no count can.")
    if fit.backtest.empty:
        yield msg(
            "The forecast of {days} days was not back-tested, so nothing says how good it is.",
            days=fit.horizon,
        )
        return
    scores = by_origin(fit.backtest)
    wins, (own, last) = int((scores["error"] < scores["last_value_error"]).sum()), scores.median()
    values = {"days": fit.horizon, "model": fit.model, "error": min(own, 1e6), "other": last}
    values |= {"wins": wins, "tests": len(scores)}
    if own < last:
        verdict = msg(
            "{days} days ahead, {model} beats repeating the last value: its median error is {error:.2f} "
            "against {other:.2f}, and it wins {wins} of {tests} back-tests.",
            **values,
        )
    else:
        verdict = msg(
            "{days} days ahead, {model} loses to repeating the last value: its median error is {error:.2f} "
            "against {other:.2f}, and it wins {wins} of {tests} back-tests.",
            **values,
        )
    caveat = msg("The forecast's band leaves out that the equations may be wrong, so judge it by this.")
    yield verdict + " " + caveat


def _of_city(fit: Fit, source: Source, city: dict[str, float]) -> Iterator[str]:
    assert source.run is not None
    run, estimates = source.run, fit.estimates
    if fit.r0 is not None and "r0" in city and abs(fit.r0 - city["r0"]) > 0.15 * city["r0"]:
        sentence = msg(
            "The fitted R0 is {fitted:.2f}, but the city's is {true:.2f}.", fitted=fit.r0, true=city["r0"]
        )
        lasts = 1 / city["recovery"]
        if fit.r0 > city["r0"] and lasts > 1.3 * city["generation_days"]:
            sentence += " " + (
                msg(
                    "An infection lasts about {days:.0f} days, and the equations spread its "
                    "transmission over much of that. In the city it is passed on after "
                    "{generation_days:.1f} days on average, so the same growth takes fewer infections a "
                    "case.",
                    days=lasts,
                    generation_days=city["generation_days"],
                )
            )
        yield sentence
    rates = estimates.drop(index="R0", errors="ignore").query("city > 0")
    off = rates[(rates["value"] > _OFF_BY * rates["city"]) | (_OFF_BY * rates["value"] < rates["city"])]
    if len(off):
        pairs = [
            msg("{parameter} ({fitted:.3g} for {true:.3g})", parameter=name, fitted=own.value, true=own.city)
            for name, own in off.iterrows()
        ]
        yield msg(
            "Far from the city's true values, and so making up for something else: {parameters}.",
            parameters=listed(pairs),
        )
    if "tightening" in estimates.index and fit.parameters["tightening"] > 0.05:
        day = source.first_day + fit.parameters["change_day"]
        sentence = msg(
            "To end the wave, the equations halve transmission every {days:.1f} days from day {day:.0f}.",
            days=np.log(2) / fit.parameters["tightening"],
            day=day,
        )
        if not run.rule_days["first_day"].between(day - 10, day + 5).any():
            sentence += " " + msg("No rule starts near that day: it makes up for something that they lack.")
        yield sentence
    window = run.rule_days["first_day"].between(source.first_day + 1, source.first_day + source.last_day)
    if window.any() and fit.error > _CLOSE:
        first = run.rule_days.loc[window, "first_day"].min()
        yield msg(
            "The city's rules start on set days, from day {day}. The equations are not told of them.",
            day=first,
        )
    earlier = any(own.has_earlier_doses for own in run.scenario.all_campaigns.values())
    if run.daily["reinfections"].any() or run.daily["doses"].any() or earlier:
        yield msg("The city has reinfections or vaccines. Of the built-in equations, none has either.")
    if run.as_case.estimates["infections"].groups:
        yield msg("The replicates differ so much that their mean, which was fitted, is like none of them.")


def _of_estimates(fit: Fit) -> Iterator[str]:
    estimates = fit.estimates
    if names := estimates.index[estimates["on_bound"]].tolist():
        yield msg(
            "On a bound, so that the bound and not the data sets the value: {parameters}.",
            parameters=listed(names),
        )
    if estimates["low"].isna().all():
        if len(estimates.drop(index="R0", errors="ignore")):
            yield msg("There are no intervals, because there are about as many parameters as observations.")
    elif names := estimates.index[~estimates["determined"]].tolist():
        yield msg(
            "Not determined by the data, since other values fit about as well: {parameters}.",
            parameters=listed(names),
        )
