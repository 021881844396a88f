"""`abm.study_markers`: how well each marker tells the patients with an outcome from those without."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.metrics import roc_curve

from abm.arguments import whole_number
from abm.errors import InputError, suggest
from abm.kernels.columns import Array
from abm.surveillance.blood import CELLS, indices_of
from abm.surveillance.intervals import Z, wilson
from abm.surveillance.logistic import logistic
from abm.surveillance.patients import patients_of, variables_of
from abm.surveillance.sources import Source, one_or_more
from abm.surveillance.study import Study
from abm.tables.parts import is_known_later
from abm.tables.records import Records
from abm.tables.vocabulary import same
from abm.translation import joined, msg

_PARTS = ("outcome", "deaths", "id", "age", *CELLS)
_FEWEST_OF_EACH, _EVENTS_A_TERM, _FOLDS = 2, 10, 10


def study_markers(
    source: Source = "tested_town",
    *,
    markers: str | Iterable[str] | None = None,
    cutoffs: Mapping[str, float] | None = None,
    seed: int = 1,
    **options: Any,
) -> Study:
    """Judge markers of a yes/no outcome, as `abm study markers` does.

    The tables are `markers`, `roc` and `models`.

    Args:
        source: A scenario, run or model, for its hospitals' patients; or a table with a row for each patient.
        markers: Columns, or NLR, PLR and SII. Left out, all but those that tell how a stay went.
        cutoffs: By marker, in place of the one that is best in these patients.
        seed: Fixes who is held out.
        **options: For a run, `replicate`. For a table, those of reading it, and `columns`:
            `outcome` (left out, death), `id`, `age`, `neutrophils`, `lymphocytes` and `platelets`.
    """
    rng = np.random.default_rng(whole_number("seed", seed, 0, 2**63 - 1))
    records, name, warnings = patients_of(source, _PARTS, options)
    if deaths := records.found.pop("deaths", None):
        records.found.setdefault("outcome", deaths)
    header = records.require("outcome")
    records.note_the_columns()
    records.keep(records.yes_or_no(header).notna(), msg("has no outcome"))
    outcome = records.yes_or_no(header) == 1
    if (rarer := min(outcome.sum(), (~outcome).sum())) < _FEWEST_OF_EACH:
        raise records.table.error(
            msg(
                "{having} of {patients} patients have the outcome {column!r}. The study needs at least "
                "{least} with it and {least} without.",
                having=outcome.sum(),
                patients=len(outcome),
                column=header,
                least=_FEWEST_OF_EACH,
            )
        )
    table, joint = _markers(records, markers, warnings)
    given = _given(cutoffs, list(table))
    rows, curves, models = [], [], []
    for marker, values in table.items():
        known = values.notna()
        x, y = values[known].to_numpy(), outcome[known].to_numpy()
        if min(y.sum(), (~y).sum()) < _FEWEST_OF_EACH or not np.ptp(x):
            warnings.append(
                msg(
                    "{marker} is left out: it is constant, or known of too few with or without the outcome.",
                    marker=marker,
                )
            )
            joint = [own for own in joint if own != marker]
            continue
        row, curve = _judged(x, y, given.get(marker), rng)
        rows.append({"marker": marker} | row)
        curves.append(curve.assign(marker=marker)[["marker", *curve]])
        models.append(logistic(table[[marker]], outcome).assign(model=marker))
    if not rows:
        raise records.table.error(
            msg("no column can serve as a marker. It takes numbers, or a few different words.")
        )
    if len(joint) > 1:
        models.append(logistic(table[joint], outcome).assign(model="together"))
        if rarer < _EVENTS_A_TERM * len(joint):
            warnings.append(
                msg(
                    "The rarer outcome has {patients} patients, which is few for {markers} markers together.",
                    patients=rarer,
                    markers=len(joint),
                )
            )
    fitted = pd.concat(models, ignore_index=True)
    if failed := list(fitted.loc[fitted["coefficient"].isna(), "model"].unique()):
        names = [msg("together") if own == "together" else own for own in failed]
        warnings.append(
            msg(
                "The logistic model has no solution for: {models}. The markers separate the outcomes "
                "completely, or repeat each other.",
                models=joined(", ", names),
            )
        )
    tables = {"markers": pd.DataFrame(rows), "roc": pd.concat(curves, ignore_index=True)}
    tables["models"] = fitted[["model", *fitted.columns[:-1]]]
    facts = {
        "outcome": header,
        "patients": len(outcome),
        "with_outcome": int(outcome.sum()),
        "seed": int(seed),
    }
    return Study("markers", name, tables, facts, records.table.notes, warnings)


def _markers(records: Records, named: Any, warnings: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """Their columns, and those that can be in one model."""
    own_indices = any(same(own, index) for own in records.table.cells for index in ("NLR", "PLR", "SII"))
    derived = {
        key: own
        for key, own in indices_of(records, [] if own_indices else warnings).items()
        if not any(same(key, header) for header in records.table.cells)
    }
    if named is None:
        taken = [
            header
            for part, header in records.found.items()
            if part != "age" and (derived or part not in CELLS)
        ]
        headers = [own for own in records.table.cells if own not in taken and not is_known_later(own)]
    else:
        wanted = [str(own) for own in one_or_more(named)]
        headers = [records.header(own) for own in wanted if own.upper() not in derived]
        derived = {key: own for key, own in derived.items() if key in map(str.upper, wanted)}
    variables = variables_of(records, [own for own in headers if own != records.found["outcome"]])
    columns = derived | {key: values for own in variables.values() for key, values in own.items()}
    # One word of each column is the one that the others are compared with.
    joint = [*derived, *(key for own in variables.values() for key in list(own)[own.shape[1] > 1 :])]
    return pd.DataFrame(columns), joint


def _given(cutoffs: Mapping[str, float] | None, markers: list[str]) -> dict[str, float]:
    if not isinstance(cutoffs, Mapping | None):
        raise InputError(
            msg("cutoffs is a dictionary from markers to numbers, like {example}.", example='{"NLR": 3.0}')
        )
    found: dict[str, float] = {}
    for name, value in (cutoffs or {}).items():
        if not (known := [own for own in markers if same(own, str(name))]):
            raise InputError(
                msg("There is a cut-off for {marker!r}, which is no marker.", marker=name)
                + " "
                + suggest(name, markers)
            )
        if not isinstance(value, Real) or not np.isfinite(float(value)):
            raise InputError(
                msg(
                    "The cut-off for {marker} is {value!r}, but it must be a number.",
                    marker=name,
                    value=value,
                )
            )
        found[known[0]] = float(value)
    return found


def _best(x: Array, y: Array) -> tuple[int, float, pd.DataFrame]:
    """1 if high values go with the outcome, or -1; the cut-off of the highest Youden index; the curve."""
    sign = 1 if stats.rankdata(x)[y].mean() >= (len(x) + 1) / 2 else -1
    false, true, cutoffs = roc_curve(y, sign * x, drop_intermediate=False)
    curve = pd.DataFrame({"cutoff": sign * cutoffs, "sensitivity": true, "specificity": 1 - false})
    return sign, float(sign * cutoffs[1 + (true - false)[1:].round(12).argmax()]), curve


def _judged(
    x: Array, y: Array, given: float | None, rng: np.random.Generator
) -> tuple[dict[str, Any], pd.DataFrame]:
    sign, cutoff, curve = _best(x, y)
    cutoff = cutoff if given is None else given
    flagged = held_out = sign * x >= sign * cutoff
    if given is None:
        # The best cut-off flatters the patients that it was chosen on, so each is also judged by the others'.
        held_out, fold = np.empty_like(flagged), np.empty(len(x), dtype=int)
        fold[np.lexsort((rng.random(len(x)), y))] = np.arange(len(x)) % _FOLDS
        for held in (fold == own for own in np.unique(fold)):
            own_sign, own_cutoff, _ = _best(x[~held], y[~held])
            held_out[held] = own_sign * x[held] >= own_sign * own_cutoff
    cells = np.array([[(one & other).sum() for one in (flagged, ~flagged)] for other in (y, ~y)])
    padded = cells + 0.5 * (cells == 0).any()  # Haldane's, where a ratio would be 0 or infinite.
    odds = padded[0, 0] * padded[1, 1] / padded[0, 1] / padded[1, 0]
    spread = np.exp(Z * np.sqrt((1 / padded).sum()))
    area, low, high = _area(sign * x, y)
    names = ("true_positives", "false_negatives", "false_positives", "true_negatives")
    row = {"patients": len(x), "auc": area, "auc_low": low, "auc_high": high}
    return row | {
        "direction": "high" if sign > 0 else "low",
        "cutoff": cutoff,
        "sensitivity": flagged[y].mean(),
        "specificity": 1 - flagged[~y].mean(),
        "correct": (flagged == y).mean(),
        "held_out_sensitivity": held_out[y].mean(),
        "held_out_specificity": 1 - held_out[~y].mean(),
        "odds_ratio": odds,
        "odds_ratio_low": odds / spread,
        "odds_ratio_high": odds * spread,
        "p": stats.fisher_exact(cells).pvalue,
        **dict(zip(names, cells.ravel().tolist(), strict=True)),
    }, curve


def _area(x: Array, y: Array) -> tuple[float, float, float]:
    """Under the ROC curve, and the ends of DeLong's interval."""
    ranks = stats.rankdata(x)
    above = (ranks[y] - stats.rankdata(x[y])) / (~y).sum()
    below = (ranks[~y] - stats.rankdata(x[~y])) / y.sum()
    area = float(above.mean())
    if area == 1:
        # DeLong's has no width there. So many pairs share no patient, and every one is in the right order.
        pairs = min(y.sum(), (~y).sum())
        return area, float(wilson(pairs, pairs)[0]), area
    half = Z * float(np.sqrt(above.var(ddof=1) / y.sum() + below.var(ddof=1) / (~y).sum()))
    return area, max(area - half, 0), min(area + half, 1)
