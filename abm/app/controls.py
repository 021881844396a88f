"""Which settings have a control, what each control shows, and what its input means.

Type, range, unit and help come from the settings. Only the blocks and the sliders' spans are chosen here.
"""

import datetime as dt
import math
import re
from typing import Any, Literal, get_args, get_origin

from abm.app.session import MOST_PEOPLE, Session
from abm.app.translations import Translations, written
from abm.errors import InputError
from abm.scenario.fields import LEFT_OUT, MAX_DAYS, note_of
from abm.scenario.files import read_scenario
from abm.scenario.rules import RULE_NAMES, Dated
from abm.scenario.settings import CAPACITY, SETTINGS, Scenario

Span = tuple[float, float, float] | None
"""A slider's ends and step. The box beside it takes the setting's whole range."""

BLOCKS: dict[str, dict[str, Span]] = {
    "demography": {
        "city.population": (1000, 100_000, 1000),
        "city.size_km2": (0.5, 40, 0.5),
        "city.inhabitants_per_house": (1, 8, 0.1),
        "city.closed_places": (0, 2000, 10),
        "city.free_area": (0, 60, 1),
    },
    "regulation": {f"rules.{name}.enabled": None for name in RULE_NAMES},
    "open": {
        "behavior.open_visits": (0, 14, 0.5),
        "places.open.contact": (0, 60, 1),
        "places.open.room_size": (50, 3000, 50),
    },
    "closed": {
        "behavior.shop_visits": (0, 14, 0.5),
        "behavior.leisure_visits": (0, 14, 0.5),
        "places.workplace.air_changes_per_hour": (0.1, 12, 0.1),
        "places.school.air_changes_per_hour": (0.1, 12, 0.1),
        "places.workplace.room_size": (2, 100, 1),
        "places.school.room_size": (5, 60, 1),
    },
    "human": {
        "disease.stay_home_when_ill": None,
        "behavior.risk_perception": (0, 0.5, 0.01),
        "behavior.fatigue": None,
        "government.enforcement": None,
        "people.essential_jobs": None,
        "people.remote_jobs": None,
        "people.informal_jobs": None,
        "behavior.house_visits": (0, 5, 0.1),
        "measures.masks.enabled": None,
        "measures.quarantine.enabled": None,
        "measures.gatherings.enabled": None,
        "measures.transit.enabled": None,
    },
    "virus": {
        "disease.preset": None,
        "disease.transmissibility": (0, 0.06, 0.0005),
        "disease.r0": (0.5, 15, 0.1),
        "disease.initial_infections": (0, 200, 1),
        "disease.imports_per_day": (0, 10, 0.1),
        "disease.incubation_days": (1, 20, 0.1),
        "disease.illness_days": (1, 30, 0.5),
        "disease.severity": (0, 10, 0.1),
        "disease.immunity_days": (30, 730, 10),
        "disease.recovery": None,
    },
    "health": {
        "hospitals.ward_beds_per_100k": (0, 1000, 10),
        "hospitals.intensive_care_beds_per_100k": (0, 200, 5),
        "testing.enabled": None,
        "tracing.enabled": None,
        "vaccination.enabled": None,
    },
    "money": {
        "economy.enabled": None,
        "economy.savings_days": (0, 180, 1),
        "costs.paid_leave": None,
        "transfers.enabled": None,
    },
}
_FOLDED = ("health", "money")
_IN_THE_BAR = ("seed", "days")
_OWN_TERMS: dict[str, dict[str, Span]] = {
    "rules.essential_only": {"errands": None},
    "rules.isolate_infected": {"who": None},
    "rules.closed_places": {"capacity": None, "kinds": None},
    "rules.open_places": {"capacity": None},
    "measures.quarantine": {"errands": None},
    "measures.gatherings": {"max_people": (0, 50, 1)},
    "measures.transit": {"capacity": None},
    "testing": {"tests_per_100k": (0, 2000, 10)},
    "vaccination": {"doses_per_100k": (0, 2000, 10)},
    "transfers": {"amount": (0, 1, 0.01)},
}


_KINDS = "rules.closed_places.kinds"


def _terms_of(key: str) -> dict[str, Span]:
    """The controls that fold out under a rule's or a program's switch."""
    owner = key.removesuffix(".enabled")
    terms = {"compliance": None, **_OWN_TERMS.get(owner, {}), "first_day": None, "last_day": None}
    return {f"{owner}.{name}": span for name, span in terms.items() if f"{owner}.{name}" in SETTINGS}


SPANS: dict[str, Span] = dict.fromkeys(_IN_THE_BAR) | {
    own: span
    for block in BLOCKS.values()
    for key in block
    for own, span in ({key: block[key]} | _terms_of(key)).items()
}
"""Every setting that has a control."""


def panel_view(session: Session, texts: Translations) -> list[dict[str, Any]]:
    """The blocks, with their controls."""
    coming = session.coming
    return [
        {
            "name": name,
            "title": texts["blocks"][name],
            "open": name not in _FOLDED,
            "controls": [
                control_view(key, session, coming, texts)
                | {"terms": [control_view(own, session, coming, texts) for own in _terms_of(key)]}
                for key in keys
            ],
        }
        for name, keys in BLOCKS.items()
    ]


def control_view(key: str, session: Session, coming: Scenario, texts: Translations) -> dict[str, Any]:
    """One that acts at once shows the coming day's value, and any other what the next set-up will take."""
    scenario = session.draft if session.waits(key) else coming
    value, choices = scenario.value(key), _choices(key)
    value = tuple(scenario.rules.closed_places.limits) if key == _KINDS else value
    label, *translated = _entry(key, texts)
    view = {
        "key": key,
        "label": label,
        "help": translated[0] if translated else str(SETTINGS[key].description).replace("`", ""),
        "rebuilds": session.waits(key),
        "pending": session.awaits_set_up(key),
    }
    if _terms_of(key):
        rule, day = coming.value(key.removesuffix(".enabled")), _switch_day(session)
        status = _status(key, rule, day, session, coming, texts)
        return view | {"kind": "switch", "value": coming.is_due(rule, day), "status": status}
    if isinstance(value, bool):
        return view | {"kind": "switch", "value": value}
    if choices:
        options = [{"value": own, "label": texts["names"][own]} for own in choices]
        several = isinstance(value, tuple)
        return view | {
            "kind": "several" if several else "choice",
            "value": list(value) if several else value,
            "options": options,
        }
    return view | _number_view(key, scenario, texts)


def _entry(key: str, texts: Translations) -> list[str]:
    """A label, and in a translation its help. Terms that rules share have one entry, by their last name."""
    entry = texts["settings"].get(key) or texts["settings"][key.rpartition(".")[2]]
    return [entry] if isinstance(entry, str) else list(entry)


def _choices(key: str) -> tuple[str, ...]:
    annotation = SETTINGS[key].annotation
    literal = next((own for own in (annotation, *get_args(annotation)) if get_origin(own) is Literal), None)
    return get_args(literal)


def _scale(key: str) -> int:
    return 100 if note_of(SETTINGS[key]).unit == "share" else 1


def _number_view(key: str, scenario: Scenario, texts: Translations) -> dict[str, Any]:
    value, unit = scenario.value(key), note_of(SETTINGS[key]).unit
    value = scenario.day_number(value) if isinstance(value, dt.date) else value
    by_kind = ""
    if isinstance(value, dict):
        by_kind = ", ".join(f"{texts['names'][kind]} {100 * own:.0f}" for kind, own in value.items())
        value = None
    implied = {"city.size_km2": scenario.city.area_km2, "city.closed_places": scenario.city.n_closed_places}
    number = implied.get(key) if value is None else value * _scale(key)
    text = "" if number is None else str(number) if isinstance(number, int) else written(number, texts, ".6g")
    span = SPANS[key] or ((0, 100, 1) if unit == "share" else None)
    if span and number and number > span[1]:  # A larger city, or another disease.
        span = tuple(own * 10 ** math.ceil(math.log10(number / span[1])) for own in span)
    return {
        "kind": "number",
        "value": "" if value is None else text,
        "placeholder": text or by_kind or texts["left_out"],
        "position": number or 0,
        "span": span,
        "unit": texts["units"][unit] if unit else "",
    }


def _switch_day(session: Session) -> int:
    return min(session.model.day, session.model.settings.days - 1)


def _status(key: str, rule: Dated, day: int, session: Session, coming: Scenario, texts: Translations) -> str:
    say, spells = texts["status"], coming.spells_of(rule)
    days = next((own for own in spells if day < own.stop), spells[-1])
    if not rule.enabled:
        state = say["off"]
    elif day < days.start:
        state = say["later"].format(day=days.start)
    elif day >= days.stop:
        state = say["ended"].format(day=days.stop - 1)
    elif hasattr(rule, "trigger") and rule.trigger.signal:
        state = say[
            "triggered" if key.split(".")[1] in session.model.government.rules_in_force else "waiting"
        ]
    else:
        state = say["until"].format(day=days.stop - 1) if days.stop < coming.days else say["on"]
    if key.startswith(("rules.", "measures.")):
        share = session.model.government.share_obeying(key.split(".")[1], coming)
        holds = coming.is_due(rule, day) and state != say["waiting"]
        state += " · " + say["obeyed" if holds else "would_obey"].format(share=round(100 * share))
    return str(state)


def settings_of(key: object, entered: Any, session: Session, texts: Translations) -> dict[str, Any]:
    """What a control's input sets. An empty box gives the default.

    A rule switched on holds from the coming day, whatever its days were. Switched off, it gets them back.
    """
    if not isinstance(key, str) or key not in SPANS:
        raise InputError("There is no such control.")
    coming = session.coming
    table = coming.value(CAPACITY)
    if control_view(key, session, coming, texts)["kind"] == "number":
        if text := _as_typed(entered, texts):
            kinds = {_KINDS: list(table)} if key == CAPACITY and isinstance(table, dict) else {}
            return {key: _number(key, text, session.draft.city.scale, texts), **kinds}
        usual = read_scenario({"disease.preset": session.draft.disease.preset}).value(key)
        return {key: LEFT_OUT if usual is None else usual}
    values = {key: entered}
    if key == _KINDS and isinstance(table, dict) and isinstance(entered, list) and entered:
        return {CAPACITY: {str(kind): table.get(str(kind), 0) for kind in entered}}
    if entered is False and (own_days := session.own_days(key.removesuffix(".enabled"))):
        return own_days
    if entered is True and _terms_of(key):
        owner, day = key.removesuffix(".enabled"), _switch_day(session)
        rule = coming.value(owner)
        days = coming.days_between(rule.first_day, rule.last_day)
        if not any(day in own for own in coming.spells_of(rule)):
            values |= {f"{owner}.{name}": [] for name in rule.spell_lists}
        values |= {f"{owner}.first_day": 0} if day < days.start else {}
        values |= {f"{owner}.last_day": LEFT_OUT} if day >= days.stop else {}
    return values


def _as_typed(entered: object, texts: Translations) -> str:
    """A slider gives a number, and a box text."""
    return str(entered).replace(".", texts["decimal"]) if isinstance(entered, float) else str(entered).strip()


class EntryError(InputError):
    """One whose message is in the user's language already."""


def _number(key: str, text: str, one_in: int, texts: Translations) -> float:
    field, label = SETTINGS[key], _entry(key, texts)[0]
    note, scale = note_of(field), _scale(key)
    text = re.sub(r"(?<=\d)\s(?=\d{3}\b)", "", text)
    whole = re.search(r"\bint\b", str(field.annotation)) is not None
    low, high = (note.low or 0) * scale, (MAX_DAYS if note.high is None else note.high) * scale
    high = min(high, MOST_PEOPLE * one_in) if key.startswith("city.") else high
    # 20.000 is twenty to some and twenty thousand to others.
    if re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", text) and (whole or texts["decimal"] not in text):
        raise EntryError(texts["ambiguous"].format(label=label, text=text))
    try:
        number = (
            int(text) if text.isdecimal() else float(text.removesuffix("%" * (scale > 1)).replace(",", "."))
        )
    except ValueError:
        number = float("nan")
    if not low <= number <= high or (whole and number % 1):
        ends = {
            name: written(own, texts, "," if whole else ",.10g")
            for name, own in (("low", low), ("high", high))
        }
        raise EntryError(
            texts["not_whole" if whole else "not_a_number"].format(label=label, text=text[:40], **ends)
        )
    return int(number) if whole else float(f"{number / scale:.12g}")
