"""A table of rules with a switch, dates and terms for each: for a policy, or for the rules so far."""

import datetime as dt
from collections.abc import Mapping
from typing import Any, NamedTuple

from abm.app.analysis import entries
from abm.errors import InputError
from abm.scenario.labels import RULE_LABELS, is_share, label_of
from abm.scenario.settings import RULE_KEYS, Scenario
from abm.scenario.timeline import days_due
from abm.translation import msg

_TERMS = {
    "essential_only": ("errands", msg("% of shopping allowed"), 30),
    "closed_places": ("capacity", msg("% let in (0 shuts)"), 0),
    "open_places": ("capacity", msg("% let in (0 shuts)"), 0),
    "school_closure": ("capacity", msg("% let in (0 shuts)"), 0),
    "transit": ("capacity", msg("% let in (0 shuts)"), 50),
    "gatherings": ("max_people", msg("people at most"), 10),
    "shielding": ("min_age", msg("years or older"), 70),
}
"""A rule's own term, if it has one: its setting, its unit and what the form first offers."""
_USUAL_COMPLIANCE = 80
_OFFERED = [own for own in RULE_KEYS if own != "quarantine"]  # That one needs districts.
_LATEST = dt.date(2200, 1, 1)


class Row(NamedTuple):
    """Its fields are named `prefix` and one of on, first, last, obey and term."""

    prefix: str
    label: str
    unit: str
    fields: dict[str, str]


def rows_of(form: Mapping[str, str], prefix: str, scenario: Scenario, since: int) -> list[Row]:
    """As they were entered. Until then, they show the scenario's rules from that day on."""
    usual, entered = _as_in(scenario, since), f"{prefix}entered" in form
    return [
        Row(
            f"{prefix}{name}.",
            RULE_LABELS[name],
            _TERMS[name][1] if name in _TERMS else "",
            {key: form.get(f"{prefix}{name}.{key}", "") for key in own} if entered else own,
        )
        for name, own in usual.items()
    ]


def settings_of(form: Mapping[str, str], prefix: str, scenario: Scenario, since: int) -> dict[str, Any]:
    """By dotted key, for the rows that were changed. The others go on as the scenario has them."""
    values: dict[str, Any] = {}
    usual = _as_in(scenario, since)
    for (name, before), row in zip(usual.items(), rows_of(form, prefix, scenario, since), strict=True):
        key, fields = RULE_KEYS[name], row.fields
        if fields == before or not (fields["on"] or before["on"]):
            continue
        values[f"{key}.enabled"] = bool(fields["on"])
        if fields["on"]:
            values |= {
                f"{key}.{part}": own
                for part, own in _terms(name, fields, before, scenario.date_of(since)).items()
            }
    return values


def _terms(
    name: str, fields: Mapping[str, str], before: Mapping[str, str], earliest: dt.date
) -> dict[str, Any]:
    key = RULE_KEYS[name]
    first = entries.date(fields["first"] or str(earliest), label_of(f"{key}.first_day"), earliest, _LATEST)
    terms: dict[str, Any] = {
        "first_day": first,
        "compliance": entries.share(fields["obey"], label_of(f"{key}.compliance")),
    }
    if fields["last"]:
        terms["last_day"] = entries.date(fields["last"], label_of(f"{key}.last_day"), first, _LATEST)
    if name in _TERMS and (fields["term"] or before["term"]):  # It is blank if it differs by kind of place.
        label = label_of(setting := f"{key}.{_TERMS[name][0]}")
        text = fields["term"]
        terms[_TERMS[name][0]] = (
            entries.share(text, label) if is_share(setting) else entries.whole(text, label, 0, 10_000)
        )
    if not terms["compliance"]:
        raise InputError(msg("{rule}: with nobody obeying, switch it off instead.", rule=RULE_LABELS[name]))
    return terms


def _as_in(scenario: Scenario, since: int) -> dict[str, dict[str, str]]:
    """A rule that is due on that day is shown with the spell that it is in."""
    rows, due = {}, days_due(scenario.model_copy(update={"days": since + 730}))
    for name in _OFFERED:
        days, key = due[RULE_KEYS[name]], RULE_KEYS[name]
        setting, _, offered = _TERMS.get(name, ("", "", ""))
        rows[name] = {
            "on": "",
            "first": str(scenario.date_of(since)),
            "last": "",
            "obey": str(_USUAL_COMPLIANCE),
            "term": str(offered),
        }
        if (first := min((day for day in days if day >= since), default=None)) is not None:
            last = next(day for day in range(first, since + 731) if day not in days) - 1
            value = getattr(days[first], setting) if setting else {}
            rows[name] = {
                "on": "on",
                "first": str(scenario.date_of(first)),
                "last": str(scenario.date_of(last)) * (last < since + 729),
                "obey": f"{100 * days[first].compliance:.0f}",
                "term": ""
                if isinstance(value, dict)
                else f"{value * (100 if is_share(f'{key}.{setting}') else 1):.0f}",
            }
    return rows
