"""Indices of inflammation from a blood count, in whichever of the usual units it comes."""

import pandas as pd

from abm.tables.records import Records
from abm.tables.vocabulary import words_of
from abm.translation import msg

CELLS = ("neutrophils", "lymphocytes", "platelets")
_PERCENT_FROM = {"neutrophils": 25, "lymphocytes": 6}
"""A median above this is no count in thousands per microliter."""
_PER_MICROLITER_FROM = {"neutrophils": 100, "lymphocytes": 100, "platelets": 2000}


def indices_of(records: Records, warnings: list[str]) -> dict[str, pd.Series]:
    """Those of NLR, PLR and SII that the columns allow, from counts in thousands per microliter."""
    counts, percent = {}, set()
    for cell in (own for own in CELLS if own in records.found):
        header = records.found[cell]
        own = counts[cell] = records.amounts(header)
        if own.isna().all():
            del counts[cell]
        elif own.median() > _PER_MICROLITER_FROM[cell]:
            counts[cell] = own / 1000
            records.table.notes.append(msg("{column!r} is taken to be per microliter.", column=header))
        elif cell in _PERCENT_FROM and (
            own.median() > _PERCENT_FROM[cell] or {"%", "pct", "percent"} & set(words_of(header))
        ):
            percent.add(cell)
            records.table.notes.append(
                msg("{column!r} is taken to be a percentage of the white cells.", column=header)
            )
    found = {}
    if "lymphocytes" in counts:
        lymphocytes = counts["lymphocytes"].where(counts["lymphocytes"] > 0)
        if "neutrophils" in counts and len(percent) != 1:
            found["NLR"] = counts["neutrophils"] / lymphocytes
        if "platelets" in counts and "lymphocytes" not in percent:
            found["PLR"] = counts["platelets"] / lymphocytes
        if "platelets" in counts and "NLR" in found:
            found["SII"] = found["NLR"] * counts["platelets"]
    if counts and len(found) < 3:
        lacking = [own for own in ("NLR", "PLR", "SII") if own not in found]
        warnings.append(
            msg(
                "{indices} cannot be derived. It takes platelets, and neutrophils and lymphocytes in one "
                "unit; for PLR, as counts.",
                indices=", ".join(lacking),
            )
        )
    return found
