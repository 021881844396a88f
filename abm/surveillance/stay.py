"""`abm.study_stay`: what goes with a longer stay in hospital, and how well it can be foretold."""

import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits

from abm.arguments import amount, whole_number
from abm.kernels.columns import Array
from abm.surveillance.groups import column_name
from abm.surveillance.intervals import Z, correlation, wilson
from abm.surveillance.patients import is_yes_or_no, patients_of, variables_of
from abm.surveillance.sources import Source, one_or_more
from abm.surveillance.study import Study
from abm.tables.parts import is_known_later
from abm.tables.records import Records
from abm.translation import msg

_PARTS = ("stay", "admitted", "left", "id", "age")
_FOLDS, _ROUNDS = 5, 4
_COPY = 0.995
"""A column so correlated with the stay is taken for the stay itself."""
_OLD, _LONGEST_STAY = 60, 3650


def study_stay(
    source: Source = "tested_town",
    *,
    features: str | Iterable[str] | None = None,
    clusters: int = 4,
    within_days: float = 2,
    seed: int = 1,
    **options: Any,
) -> Study:
    """Study the length of stay in hospital, as `abm study stay` does.

    The tables are `correlations`, `comparisons`, `predictors`, `clusters` and `patients`.

    Args:
        source: A scenario, run or model; or a table with a row for each patient.
        features: The columns to predict from. Left out, all but those that tell how the stay went.
        clusters: For k-means.
        within_days: How near a prediction must be to count as right.
        seed: Fixes who is held out, and k-means.
        **options: For a run, `replicate`. For a table, those of reading it, `date_order`, and
            `columns`: `stay` in days or the dates `admitted` and `left`; `id` and `age`.
    """
    clusters, seed = whole_number("clusters", clusters, 1, 100), whole_number("seed", seed, 0, 2**63 - 1)
    within_days = amount("within_days", within_days, _LONGEST_STAY)
    records, name, warnings = patients_of(source, _PARTS, options)
    stay = _stays(records, warnings)
    if len(stay) < (fewest := max(2 * _FOLDS, 2 * clusters)) or stay.nunique() < 2:
        raise records.table.error(
            msg(
                "it has {stays} stays. The study needs {least} or more, and not all alike.",
                stays=len(stay),
                least=fewest,
            )
        )
    named = None if features is None else [records.header(own) for own in one_or_more(features)]
    taken = [header for part, header in records.found.items() if part != "age"]
    variables = variables_of(records, [own for own in records.table.cells if own not in taken])
    copies = [key for key, own in variables.items() if correlation(own.iloc[:, 0], stay)["pearson"] > _COPY]
    usual = [own for own in variables if not is_known_later(own) and own not in copies]
    used = usual if named is None else named
    if unfit := [own for own in used if own not in variables]:
        raise records.table.error(
            msg(
                "{column!r} cannot be a feature: it is the stay, a date, a name or constant.", column=unfit[0]
            )
        )
    if not used:
        raise records.table.error(
            msg("no column is left to predict from. Add some, or name them with --feature.")
        )
    table, known = (pd.concat([variables[own] for own in headers], axis=1) for headers in (variables, used))
    with threadpool_limits(1):  # Threads slow so small a task, and change the order of its sums.
        predictors, predicted = _held_out(known, stay.to_numpy(), clusters, within_days, seed)
        centers = _clusters(known, stay.to_numpy(), clusters, seed)
    if not (predictors["gain_low"] > 0).any():
        warnings.append(msg("k-means is not clearly better than giving everyone the median stay."))
    tables = {
        "correlations": pd.DataFrame(
            {"variable": key} | correlation(own, stay) for key, own in table.items()
        ),
        "comparisons": _comparisons(table, stay, records.found.get("age")),
        "predictors": predictors,
        "clusters": centers,
        "patients": pd.DataFrame({"row": stay.index, "stay": stay.to_numpy(), **predicted}),
    }
    facts = {
        "patients": len(stay),
        "features": used,
        "clusters": clusters,
        "within_days": within_days,
        "seed": seed,
    }
    return Study("stay", name, tables, facts, records.table.notes, warnings)


def _stays(records: Records, warnings: list[str]) -> pd.Series:
    found, table = records.found, records.table
    for part in ("admitted", "left"):
        if part in found and not table.holds_dates(found[part]):
            del found[part]
    records.note_the_columns()
    if "stay" in found or not {"admitted", "left"} <= set(found):
        stay = records.amounts(records.require("stay"), _LONGEST_STAY)
    else:
        stay = (table.dates(found["left"]) - table.dates(found["admitted"])).dt.days.astype(float)
        if (bad := (stay < 0) | (stay > _LONGEST_STAY)).any():
            raise table.error(
                msg("the patient of row {row} left before being admitted, or years after.", row=bad.idxmax())
            )
    if stay.isna().any():
        warnings.append(
            msg("Some patients have no stay. If they are still in hospital, the rest favor short stays.")
        )
    records.keep(stay.notna(), msg("has no stay"))
    return stay.dropna()


def _splits(table: pd.DataFrame, age: str | None) -> Iterator[tuple[str, pd.Series, pd.Series]]:
    """A name for one side, who is on it, and who is on either."""
    for header, own in table.items():
        name = column_name(header)
        if is_yes_or_no(own) or own.nunique() == 2:
            yield name if is_yes_or_no(own) else f"{name}={own.max():g}", own == own.max(), own.notna()
        elif name == age:
            yield msg("{column} {age} or more", column=name, age=_OLD), own >= _OLD, own.notna()
        else:
            yield (
                msg("{column} above {median:g}", column=name, median=own.median()),
                own > own.median(),
                own.notna(),
            )


def _comparisons(table: pd.DataFrame, stay: pd.Series, age: str | None) -> pd.DataFrame:
    """A row for each of the `_splits`, with Holm's correction for there being several."""
    rows = []
    for name, side, known in _splits(table, age):
        one, other = stay[side], stay[known & ~side]
        sizes = {"group": name, "patients": len(one), "others": len(other)}
        means = {"mean": one.mean(), "mean_of_others": other.mean(), "difference": one.mean() - other.mean()}
        rows.append(sizes | means | _tests(one, other))
    found = pd.DataFrame(rows).assign(group=pd.Series([own["group"] for own in rows], dtype=object))
    tested = found["p"].dropna().sort_values()
    return found.assign(p_holm=(tested * np.arange(len(tested), 0, -1)).cummax().clip(upper=1))


def _tests(one: pd.Series, other: pd.Series) -> dict[str, float]:
    """Welch's t-test and Mann and Whitney's. A side of fewer than two gets neither."""
    if min(len(one), len(other)) < 2 or max(one.nunique(), other.nunique()) < 2:
        return dict.fromkeys(("low", "high", "p", "p_ranks"), np.nan)
    with warnings.catch_warnings(action="ignore"):  # One side may be constant.
        test = stats.ttest_ind(one, other, equal_var=False)
    low, high = test.confidence_interval()
    return {"low": low, "high": high, "p": test.pvalue, "p_ranks": stats.mannwhitneyu(one, other).pvalue}


def _k_means(
    known: pd.DataFrame, stay: Array, clusters: int, scaled: bool, seed: int
) -> tuple[Array, Array, Array]:
    """The centers, with the stay first; the unit of each column; and each patient's cluster."""
    points = np.column_stack([stay, _filled(known, known)])
    unit = np.where(np.ptp(points, axis=0) > 0, points.std(axis=0), 1) if scaled else np.ones(points.shape[1])
    distinct = len(np.unique((points / unit).round(6), axis=0))
    found = KMeans(min(clusters, distinct), n_init=5, random_state=seed % 2**32).fit(points / unit)
    return found.cluster_centers_ * unit, unit, found.labels_


def _filled(patients: pd.DataFrame, training: pd.DataFrame) -> Array:
    return np.asarray(patients.fillna(training.dropna(axis=1, how="all").median()).fillna(0))


def _held_out(
    known: pd.DataFrame, stay: Array, clusters: int, within_days: float, seed: int
) -> tuple[pd.DataFrame, dict[str, Array]]:
    """The scores, and the first round's predictions. Each is made without the patient that it is for."""
    rng = np.random.default_rng(seed)
    predicted = {name: np.empty((_ROUNDS, len(stay))) for name in ("median", "k_means", "k_means_scaled")}
    for round_ in range(_ROUNDS):
        fold = rng.permutation(len(stay)) % _FOLDS
        for held in (fold == own for own in range(_FOLDS)):
            predicted["median"][round_, held] = np.median(stay[~held])
            for name, scaled in (("k_means", False), ("k_means_scaled", True)):
                centers, unit, _ = _k_means(known[~held], stay[~held], clusters, scaled, seed)
                # A new patient's stay is not known, so only the features choose the cluster.
                apart = (_filled(known[held], known[~held])[:, None] - centers[:, 1:]) / unit[1:]
                predicted[name][round_, held] = centers[(apart**2).sum(axis=2).argmin(axis=1), 0]
    right = {name: (np.abs(own - stay) <= within_days + 1e-9).mean(axis=0) for name, own in predicted.items()}
    rows = []
    for name, own in right.items():
        gain, (low, high) = own - right["median"], wilson(own.sum(), len(own))
        half = Z * gain.std(ddof=1) / len(gain) ** 0.5
        least, most = np.clip([gain.mean() - half, gain.mean() + half], -1, 1)
        rows.append(
            {"predictor": name, "within": own.mean(), "low": float(low), "high": float(high)}
            | {"gain": gain.mean(), "gain_low": least, "gain_high": most}
            | {"mean_error_days": np.abs(predicted[name] - stay).mean()}
        )
    return pd.DataFrame(rows), {name: own[0] for name, own in predicted.items()}


def _clusters(known: pd.DataFrame, stay: Array, clusters: int, seed: int) -> pd.DataFrame:
    """The centers of all the patients, by rising stay."""
    rows = []
    for name, scaled in (("k_means", False), ("k_means_scaled", True)):
        centers, _, labels = _k_means(known, stay, clusters, scaled, seed)
        for number, at in enumerate(centers[:, 0].argsort(), 1):
            values = zip(["stay", *known], centers[at].round(9) + 0, strict=True)
            rows += [(name, number, int((labels == at).sum()), *own) for own in values]
    return pd.DataFrame(rows, columns=["predictor", "cluster", "patients", "variable", "center"])
