"""Where the equations miss, and what in a fit not to trust, in plain words."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.signal import find_peaks

from abm.comparison.errors import by_origin, relative_error
from abm.comparison.result import Fit
from abm.comparison.sources import Source

_CLOSE, _ROUGH = 0.05, 0.15
_WORST_SHOWN = 3
_OFF_BY = 1.5


def findings(fit: Fit, source: Source, city: dict[str, float]) -> list[str]:
    """The most important first."""
    found = [*_of_curves(fit), *_of_forecasts(fit)]
    if source.run:
        found += _of_city(fit, source, city)
    return [*found, *_of_estimates(fit)]


def listed(names: list[str]) -> str:
    """As in a sentence."""
    names = names if len(names) < 12 else [*names[:10], f"{len(names) - 10} more"]
    return " and ".join([", ".join(names[:-1]), names[-1]] if len(names) > 1 else names)


def _of_curves(fit: Fit) -> Iterator[str]:
    quality = "closely" if fit.error < _CLOSE else "roughly" if fit.error < _ROUGH else "poorly"
    yield f"{fit.model} follows {listed(list(fit.errors))} {quality}: the joint error is {fit.error:.3f}."
    past = fit.curves[~fit.curves["forecast"]].dropna(subset="observed")
    by_series = {name: own.set_index("day") for name, own in past.groupby("series")}
    for name in sorted(fit.errors, key=lambda name: -fit.errors[name])[:_WORST_SHOWN]:
        if fit.errors[name] > _CLOSE:
            yield f"{name} is off by {fit.errors[name]:.0%}: {_miss(by_series[name])}."
    for name, own in by_series.items():
        if own["fitted"].min() < -1 and own["observed"].min() >= 0:
            yield f"The curve of {name} goes below zero, which no count can. It has no interval there."
    for name, error in fit.checks.items():
        if error > max(2 * fit.error, 0.25):
            yield f"{name} was not fitted, and is off by {error:.0%}: {_miss(by_series[name])}."
    for name in ("infected", "active", "new_cases"):
        if name in by_series:
            seen, made = (_waves(by_series[name][column]) for column in ("observed", "fitted"))
            if seen > max(made, 1):
                yield f"The data have {seen} waves of {name}, and the equations make {made or 'none'}."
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
        return "that is mostly scatter from day to day, which no smooth curve follows"
    day = (fitted - observed).abs().idxmax()
    date = curve.loc[day, "date"]
    when = f"day {day}" if pd.isna(date) or "observed_low" in curve else f"{date:%Y-%m-%d}"
    digits = 0 if max(fitted[day], observed[day]) >= 10 else 1
    worst = f"around {when} the equations give {fitted[day]:,.{digits}f} for {observed[day]:,.{digits}f}"
    if not all(own.iloc[-1] < 0.8 * own.max() > own.iloc[0] for own in (observed, fitted)):
        return worst
    late, high = fitted.idxmax() - observed.idxmax(), fitted.max() / observed.max() - 1
    faults = [f"{abs(late)} days {'late' if late > 0 else 'early'}"] * int(abs(late) > 1)
    faults += [f"{abs(high):.0%} too {'high' if high > 0 else 'low'}"] * int(abs(high) > 0.05)
    return f"{worst}, and their peak is {' and '.join(faults)}" if faults else worst


def _of_forecasts(fit: Fit) -> Iterator[str]:
    if fit.backtest is None:
        return
    ahead = fit.curves[fit.curves["forecast"] & fit.curves["used"]]
    if (failed := ahead["fitted"].isna()).any():
        yield f"The forecast blows up on day {ahead.loc[failed, 'day'].min()}."
    elif ahead["fitted"].min() < -1:
        yield "The forecast goes below zero, which no count can."
    if fit.backtest.empty:
        yield f"The forecast of {fit.horizon} days was not back-tested, so nothing says how good it is."
        return
    scores = by_origin(fit.backtest)
    wins, (own, last) = int((scores["error"] < scores["last_value_error"]).sum()), scores.median()
    verdict = "beats" if own < last else "loses to"
    yield (
        f"{fit.horizon} days ahead, {fit.model} {verdict} repeating the last value: its median error "
        f"is {min(own, 1e6):.2f} "
        f"against {last:.2f}, and it wins {wins} of {len(scores)} back-tests. The forecast's band leaves out "
        "that the equations may be wrong, so judge it by this."
    )


def _of_city(fit: Fit, source: Source, city: dict[str, float]) -> Iterator[str]:
    assert source.run is not None
    run, estimates = source.run, fit.estimates
    if fit.r0 is not None and "r0" in city and abs(fit.r0 - city["r0"]) > 0.15 * city["r0"]:
        sentence = f"The fitted R0 is {fit.r0:.2f}, but the city's is {city['r0']:.2f}."
        lasts = 1 / city["recovery"]
        if fit.r0 > city["r0"] and lasts > 1.3 * city["generation_days"]:
            sentence += (
                f" An infection lasts about {lasts:.0f} days, and the equations spread its transmission over "
                f"much of that. In the city it is passed on after {city['generation_days']:.1f} days "
                "on average, so the same growth takes fewer infections a case."
            )
        yield sentence
    rates = estimates.drop(index="R0", errors="ignore").query("city > 0")
    off = rates[(rates["value"] > _OFF_BY * rates["city"]) | (_OFF_BY * rates["value"] < rates["city"])]
    if len(off):
        pairs = [f"{name} ({own.value:.3g} for {own.city:.3g})" for name, own in off.iterrows()]
        yield f"Far from the city's true values, and so making up for something else: {listed(pairs)}."
    if "tightening" in estimates.index and fit.parameters["tightening"] > 0.05:
        day = source.first_day + fit.parameters["change_day"]
        cause = ("No rule starts near that day: it makes up for something that they lack.") * (
            not run.rule_days["first_day"].between(day - 10, day + 5).any()
        )
        yield (
            "To end the wave, the equations halve transmission every "
            f"{np.log(2) / fit.parameters['tightening']:.1f} "
            f"days from day {day:.0f}. {cause}".strip()
        )
    window = run.rule_days["first_day"].between(source.first_day + 1, source.first_day + source.last_day)
    if window.any() and fit.error > _CLOSE:
        first = run.rule_days.loc[window, "first_day"].min()
        yield f"The city's rules start on set days, from day {first}. The equations are not told of them."
    earlier = any(own.has_earlier_doses for own in run.scenario.all_campaigns.values())
    if run.daily["reinfections"].any() or run.daily["doses"].any() or earlier:
        yield "The city has reinfections or vaccines. Of the built-in equations, none has either."
    if run.as_case.estimates["infections"].groups:
        yield "The replicates differ so much that their mean, which was fitted, is like none of them."


def _of_estimates(fit: Fit) -> Iterator[str]:
    estimates = fit.estimates
    if names := estimates.index[estimates["on_bound"]].tolist():
        yield f"On a bound, so that the bound and not the data sets the value: {listed(names)}."
    if estimates["low"].isna().all():
        if len(estimates.drop(index="R0", errors="ignore")):
            yield "There are no intervals, because there are about as many parameters as observations."
    elif names := estimates.index[~estimates["determined"]].tolist():
        yield f"Not determined by the data, since other values fit about as well: {listed(names)}."
