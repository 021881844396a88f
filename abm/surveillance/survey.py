"""`abm.study_survey`: a survey is repeated many times on a known population, and some do not answer."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit

from abm.arguments import amount, whole_number
from abm.errors import InputError
from abm.kernels.columns import Array
from abm.surveillance.groups import EVERYONE, age_bands, groups_in, names_of
from abm.surveillance.imputation import METHODS, Sums, model_error, sums_of, totals
from abm.surveillance.run import Run
from abm.surveillance.sources import Source, is_table, name_of, records_from
from abm.surveillance.study import Study
from abm.tables.records import Records, records_of
from abm.translation import in_words, joined, msg

MECHANISMS = ("completely_at_random", "at_random", "not_at_random")
_PARTS = ("outcome", "auxiliary", "weight", "age", "sex", "condition")
_AGES = (0, 2, 12, 19, 31, 61, 71)
_FEWEST_ANSWERS = 5
"""Strata in which fewer are expected are joined."""
_JOINED = msg("small strata")
_IN_A_STRATUM = {"age": msg("age {group}"), "condition": msg("condition {group}"), "sex": msg("sex {group}")}
_MOST_DRAWS = 2e9


def study_survey(
    source: Source = "village",
    *,
    size: int = 1000,
    nonresponse: float = 0.3,
    odds: float = 2.0,
    guess: float = 0.8,
    coefficient: float | None = None,
    repeats: int = 2000,
    seed: int = 1,
    **options: Any,
) -> Study:
    """Compare ways to estimate a prevalence or a mean under non-response, as `abm study survey` does.

    The tables are `errors` and `strata`; and `estimates`, if a user's table lacks some outcomes itself.

    Args:
        source: A scenario, run or model, whose people are asked if they have been infected; or a table.
        size: People drawn for a survey, with replacement.
        nonresponse: The share who give no answer.
        odds: The factor on the odds of that for each standard deviation: of the auxiliary value and age
            together (at random), or of the outcome (not at random).
        guess: The predictor's coefficient, as a multiple of the true slope.
        coefficient: The coefficient itself, for every stratum, in place of `guess`.
        repeats: Surveys under each kind of non-response.
        seed: Fixes the samples.
        **options: For a run, `day` and `replicate`. For a table, those of reading it, and `columns`:
            `outcome`, `auxiliary`, `weight`, `age`, `sex` and `condition`.
    """
    size, repeats = whole_number("size", size, 10, 10**7), whole_number("repeats", repeats, 2, 100_000)
    seed = whole_number("seed", seed, 0, 2**63 - 1)
    if not 0 < amount("nonresponse", nonresponse, 1) < 1 or not amount("odds", odds, 1000):
        raise InputError(msg("nonresponse must be between 0 and 1, like 0.3, and odds above 0, like 2."))
    for name, own in (("guess", guess), ("coefficient", 0 if coefficient is None else coefficient)):
        if not isinstance(own, Real) or not abs(float(own)) < 1e30:
            raise InputError(msg("{name} is {value!r}, but it must be a number.", name=name, value=own))
    if size * repeats > _MOST_DRAWS:
        raise InputError(
            msg("size times repeats is above the limit of {limit:,.0f}. Lower one.", limit=_MOST_DRAWS)
        )
    records, name, warnings = _records(source, options)
    everyone = _people(records, size * (1 - nonresponse), warnings)
    people = everyone.dropna(subset="y")
    if people["y"].nunique() < 2:
        raise records.table.error(
            msg(
                "the outcome {column!r} is the same for all, so no survey can err.",
                column=records.found["outcome"],
            )
        )
    lines = _lines(people), _lines(people.assign(stratum=pd.Categorical([EVERYONE] * len(people))))
    for own in lines:
        own["guess"] = guess * own["slope"] if coefficient is None else float(coefficient)
    rng, errors, strata = np.random.default_rng(seed), [], []
    for mechanism in MECHANISMS:
        sums, whole = _surveys(people, _silence(people, mechanism, nonresponse, odds), size, repeats, rng)
        errors += [{"mechanism": mechanism} | own for own in _errors(sums, whole, *lines)]
        strata += [own.assign(mechanism=mechanism) for own in _by_stratum(sums, whole, *lines)]
    first = ["mechanism", "method"]
    by_stratum = pd.concat(strata, ignore_index=True)
    tables = {
        "errors": pd.DataFrame(errors),
        "strata": by_stratum[first + list(by_stratum.drop(columns=first))],
    }
    if missing := len(everyone) - len(people):
        tables["estimates"] = _estimates(everyone, *lines)
        estimates = tables["estimates"]["estimate"].dropna()
        if people["y"].isin((0, 1)).all() and not estimates.between(0, 1).all():
            warnings.append(
                msg(
                    "Some methods put the share outside 0 to 1, which is impossible: they follow a line "
                    "beyond those who answered. Do not use those estimates."
                )
            )
        records.table.notes.append(
            msg(
                "The surveys draw from the {people:,} with an outcome; {missing:,} have none.",
                people=len(people),
                missing=missing,
            )
        )
    if (people["x"] < 0).any():
        warnings.append(msg("Some auxiliary values are negative, which ratio imputation is not meant for."))
    facts = {
        "outcome": records.found["outcome"],
        "auxiliary": records.found["auxiliary"],
        "people": len(people),
    }
    numbers = {"truth": lines[1]["truth"].iloc[0], "nonresponse": nonresponse, "odds": odds}
    numbers |= {"guess": guess} if coefficient is None else {"coefficient": coefficient}
    facts |= {key: float(own) for key, own in numbers.items()}
    facts |= {"size": size, "repeats": repeats, "seed": seed}
    return Study("survey", name, tables, facts, records.table.notes, warnings)


def _records(source: Source, options: dict[str, Any]) -> tuple[Records, str, list[str]]:
    if is_table(source):
        records = records_from(source, _PARTS, options)
        if set(records.values(header := records.require("outcome")).dropna()) == {1, 2}:
            records.yes_or_no(header)  # It asks which is the yes.
        found = records.found
        if "auxiliary" not in found and "age" in found and records.is_numeric(found["age"]):
            found["auxiliary"] = found["age"]
        records.note_the_columns()
        return records, name_of(records), []
    day = options.pop("day", None)
    run = Run(source, options)
    run.until(day := run.day_of(day))
    people = run.people()
    people["risk"] = 1 + people.groupby("house")["confirmed"].transform("sum")
    living = people[~people["died"]]
    records = records_of(living, run.name, _PARTS, {"outcome": "infected", "auxiliary": "risk"})
    run.notes.append(
        msg(
            "The living are asked if they were infected by day {day}. Their risk is 1 plus the "
            "confirmed cases of their house.",
            day=day,
        )
    )
    records.table.notes.extend(run.notes)
    return records, run.name, run.warnings


def _people(records: Records, answers: float, warnings: list[str]) -> pd.DataFrame:
    """`y`, `x`, `weight`, `age` as the rank of its band, and `stratum`."""
    found = records.found
    records.keep(
        records.values(records.require("auxiliary")).notna(),
        msg("has no {column!r}", column=found["auxiliary"]),
    )
    if "weight" in found:
        records.keep(records.amounts(found["weight"]) > 0, msg("has no weight"))
    people = pd.DataFrame({"y": records.values(found["outcome"]), "x": records.values(found["auxiliary"])})
    people["weight"] = records.amounts(found["weight"]) if "weight" in found else 1.0
    keys: dict[str, pd.Series] = {
        part: groups_in(records, found[part]) for part in ("condition", "sex") if part in found
    }
    if "age" in found:
        keys = {"age": age_bands(records, found["age"], _AGES)} | keys
    people["age"] = keys["age"].cat.codes if "age" in keys else 0
    if lacking := [part for part in ("age", "condition", "sex") if part not in keys]:
        warnings.append(
            msg(
                "The strata go without {parts}. Name a column: --column {part}=COLUMN.",
                parts=in_words(lacking),
                part=lacking[0],
            )
        )
    known = people["weight"] * people["y"].notna()
    grouped = known.groupby(list(keys.values()) or [pd.Series(EVERYONE, people.index)], observed=True)
    expected = grouped.sum() * answers / (known.sum() or 1)
    named = _strata_names(list(keys), expected.index)
    names = [name if own >= _FEWEST_ANSWERS else _JOINED for name, own in zip(named, expected, strict=True)]
    order = pd.Index(sorted(dict.fromkeys(names), key=_JOINED.__eq__), dtype=object)
    codes = order.get_indexer(names)[grouped.ngroup()]
    return people.assign(stratum=pd.Categorical.from_codes(codes, order))


def _strata_names(parts: list[str], strata: pd.Index) -> list[str]:
    """Like "age 2-11, sex male". `strata` has a level for each part."""
    if not parts:
        return names_of(strata)
    levels = [
        [msg(_IN_A_STRATUM[part], group=own) for own in names_of(strata.get_level_values(at))]
        for at, part in enumerate(parts)
    ]
    return [joined(", ", own) for own in zip(*levels, strict=True)]


def _lines(people: pd.DataFrame) -> pd.DataFrame:
    """For each stratum, the least-squares line of y on x: its `slope`, and the `variance` about it."""
    rows = []
    for name, own in people.groupby("stratum", observed=False):
        share = own["weight"] / own["weight"].sum()
        x, y = (own[key] - share @ own[key] for key in "xy")
        slope = share @ (x * y) / (share @ x**2) if own["x"].nunique() > 1 else 0.0
        of_all = own["weight"].sum() / people["weight"].sum()
        rows.append((name, of_all, share @ own["y"], slope, share @ (y - slope * x) ** 2))
    lines = pd.DataFrame(rows, columns=["stratum", "share", "truth", "slope", "variance"])
    return lines.assign(stratum=pd.Series(people["stratum"].cat.categories, dtype=object))


def _silence(people: pd.DataFrame, mechanism: str, nonresponse: float, odds: float) -> Array:
    """Each person's chance of giving no answer."""
    share = (people["weight"] / people["weight"].sum()).to_numpy()

    def standard(values: Array) -> Array:
        apart = values - share @ values
        return np.asarray(
            apart / np.sqrt(share @ apart**2) if np.ptp(values) > 1e-9 * np.abs(values).max() else 0 * apart
        )

    x, age, y = (standard(people[key].to_numpy(float)) for key in ("x", "age", "y"))
    pull = np.log(odds) * dict(zip(MECHANISMS, (0 * y, standard(x + age), y), strict=True))[mechanism]
    reach = np.abs(pull).max() + 800
    level = brentq(lambda own: share @ expit(pull + own) - nonresponse, -reach, reach)
    return np.asarray(expit(pull + level))


def _surveys(
    people: pd.DataFrame, silence: Array, size: int, repeats: int, rng: np.random.Generator
) -> tuple[Sums, Array]:
    """By survey and stratum: what is seen, and the total that full response would have given."""
    x, y, stratum = people["x"].to_numpy(), people["y"].to_numpy(), people["stratum"].cat.codes.to_numpy()
    reach, count = people["weight"].cumsum().to_numpy(), len(people["stratum"].cat.categories)
    found = []
    for _ in range(repeats):
        who = reach.searchsorted(rng.random(size) * reach[-1])
        seen = sums_of(stratum[who], count, x[who], y[who], rng.random(size) >= silence[who])
        found.append([*seen, np.bincount(stratum[who], y[who], count)])
    *sums, whole = np.array(found).swapaxes(0, 1)
    return Sums(*sums), whole


def _totals(method: str, sums: Sums, lines: pd.DataFrame, pooled: pd.DataFrame) -> Array:
    return totals(method, sums, lines["guess"].to_numpy(), pooled["guess"].to_numpy())


def _formulas(sums: Sums, lines: pd.DataFrame) -> tuple[Array, Array]:
    return model_error(sums, (lines["slope"] - lines["guess"]).to_numpy(), lines["variance"].to_numpy())


def _errors(sums: Sums, whole: Array, lines: pd.DataFrame, pooled: pd.DataFrame) -> list[dict[str, Any]]:
    size, rows = (sums.n1 + sums.n2).sum(axis=1), []
    for method in METHODS:
        for stratified, seen, line in ((False, sums.pooled(), pooled), (True, sums, lines)):
            estimate = pd.Series(_totals(method, seen, line, pooled).sum(axis=1) / size)
            error = estimate - whole.sum(axis=1) / size
            bias, variance = (own.sum(axis=1) for own in _formulas(seen, line))
            formulas = {
                "formula_bias": np.mean(bias / size),
                "formula_mse": np.mean((bias**2 + variance) / size**2),
            }
            rows.append(
                {"method": method, "stratified": stratified, "mean": estimate.mean(), "bias": error.mean()}
                | {"bias_error": error.sem(), "mse": (error**2).mean()}
                | (formulas if method == "predictor" else dict.fromkeys(formulas, np.nan))
                | {"total_error": ((estimate - pooled["truth"].iloc[0]) ** 2).mean() ** 0.5}
            )
    return rows


def _by_stratum(sums: Sums, whole: Array, lines: pd.DataFrame, pooled: pd.DataFrame) -> list[pd.DataFrame]:
    size = pd.DataFrame(sums.n1 + sums.n2).where(lambda own: own > 0)
    bias, variance = _formulas(sums, lines)
    formulas = {"formula_bias": (bias / size).mean(), "formula_mse": ((bias**2 + variance) / size**2).mean()}
    tables = []
    for method in METHODS:
        error = (_totals(method, sums, lines, pooled) - whole) / size
        own = lines.assign(method=method, bias=error.mean(), mse=(error**2).mean())
        tables.append(own.assign(**(formulas if method == "predictor" else dict.fromkeys(formulas, np.nan))))
    return tables


def _estimates(everyone: pd.DataFrame, lines: pd.DataFrame, pooled: pd.DataFrame) -> pd.DataFrame:
    """Of the mean of the user's own table, with the outcomes that it lacks."""
    x, y, weight = (everyone[key].to_numpy() for key in ("x", "y", "weight"))
    sums = sums_of(everyone["stratum"].cat.codes.to_numpy(), len(lines), x, y, ~np.isnan(y), weight)
    rows = [
        (method, stratified, _totals(method, seen, line, pooled).sum() / weight.sum())
        for method in METHODS
        for stratified, seen, line in ((False, sums.pooled(), pooled), (True, sums, lines))
    ]
    return pd.DataFrame(rows, columns=["method", "stratified", "estimate"])
