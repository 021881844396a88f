"""Which settings have a control, what each control shows, and what its input means.

Type, range and unit come from the settings, and words from `texts`. Views are in the reader's language.
"""

import datetime as dt
import math
import re
from functools import cache
from typing import Any, Literal, get_args, get_origin

from abm.app.session import MOST_PEOPLE, Session
from abm.app.texts.city import NAMES
from abm.app.texts.controls import CONTROLS, TITLES, UNITS
from abm.errors import InputError
from abm.scenario.fields import LEFT_OUT, MAX_DAYS, note_of
from abm.scenario.files import read_scenario
from abm.scenario.rules import RULE_NAMES, Dated, RuleSettings
from abm.scenario.settings import CAPACITY, SETTINGS, Scenario
from abm.translation import Message, language, msg, number, separators, tr, written

Span = tuple[float, float, float] | None
"""A slider's ends and step. The box beside it takes the setting's whole range."""

BLOCKS: dict[str, dict[str, Span]] = {
    "regulation": {f"rules.{name}.enabled": None for name in RULE_NAMES},
    "demography": {
        "city.population": (1000, 100_000, 1000),
        "city.size_km2": (0.5, 40, 0.5),
        "city.inhabitants_per_house": (1, 8, 0.1),
        "city.closed_places": (0, 2000, 10),
        "city.free_area": (0, 60, 1),
    },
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


@cache
def _terms_of(key: str) -> dict[str, Span]:
    """The controls under a rule's or a program's switch. All but its compliance are folded away."""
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


def panel_view(session: Session) -> list[dict[str, Any]]:
    """The blocks, with their controls."""
    coming = session.coming
    return [
        {
            "name": name,
            "title": tr(TITLES[name]),
            "open": name not in _FOLDED,
            "controls": [
                control_view(key, session, coming)
                | {"terms": [control_view(own, session, coming) for own in _terms_of(key)]}
                for key in keys
            ],
        }
        for name, keys in BLOCKS.items()
    ]


def panel_state(session: Session) -> tuple[object, ...]:
    """All of the panel that can change as a day goes by. It takes a fraction of the time of `panel_view`."""
    coming = session.coming
    return coming, *(_switch_view(key, session, coming) for key in SPANS if _terms_of(key))


def control_view(key: str, session: Session, coming: Scenario) -> dict[str, Any]:
    """One that acts at once shows the coming day's value, and any other what the next set-up will take."""
    scenario = session.draft if session.waits(key) else coming
    value, choices = scenario.value(key), _choices(key)
    value = tuple(scenario.rules.closed_places.limits) if key == _KINDS else value
    label, help_ = _words(key, language())
    view = {
        "key": key,
        "label": label,
        "help": help_,
        "rebuilds": session.waits(key),
        "pending": session.awaits_set_up(key),
    }
    if _terms_of(key):
        return view | _switch_view(key, session, coming)
    if isinstance(value, bool):
        return view | {"kind": "switch", "value": value}
    if choices:
        options = [{"value": own, "label": tr(NAMES[own])} for own in choices]
        several = isinstance(value, tuple)
        return view | {
            "kind": "several" if several else "choice",
            "value": list(value) if several else value,
            "options": options,
        }
    return view | _number_view(key, scenario)


def _entry(key: str) -> tuple[Message, Message]:
    return CONTROLS.get(key) or CONTROLS[key.rpartition(".")[2]]


@cache
def _words(key: str, code: str) -> tuple[str, ...]:
    """Its label and its help."""
    return tuple(own.in_language(code) for own in _entry(key))


def label_of(key: str) -> Message:
    """What a setting's control is called."""
    return _entry(key)[0]


def value_in_words(key: str, scenario: Scenario) -> str:
    """A control's value, as a message."""
    value = scenario.value(key)
    value = scenario.day_number(value) if isinstance(value, dt.date) else value
    if isinstance(value, bool):
        return msg("On") if value else msg("Off")
    if isinstance(value, int | float):
        figure = number(value * _scale(key), "d" if key == "seed" else ",.6g")
        return figure + " %" * (_scale(key) > 1)
    return NAMES[value] if isinstance(value, str) else msg("not set")


def _unit(key: str) -> str:
    unit = note_of(SETTINGS[key]).unit
    return tr(UNITS[unit]) if unit in UNITS else "%" if unit == "share" else unit


@cache
def _choices(key: str) -> tuple[str, ...]:
    annotation = SETTINGS[key].annotation
    literal = next((own for own in (annotation, *get_args(annotation)) if get_origin(own) is Literal), None)
    return get_args(literal)


def _scale(key: str) -> int:
    return 100 if note_of(SETTINGS[key]).unit == "share" else 1


def _number_view(key: str, scenario: Scenario) -> dict[str, Any]:
    value, unit = scenario.value(key), note_of(SETTINGS[key]).unit
    value = scenario.day_number(value) if isinstance(value, dt.date) else value
    by_kind = ""
    if isinstance(value, dict):
        by_kind = ", ".join(f"{tr(NAMES[kind])} {100 * own:.0f}" for kind, own in value.items())
        value = None
    implied = {"city.size_km2": scenario.city.area_km2, "city.closed_places": scenario.city.n_closed_places}
    shown = implied.get(key) if value is None else value * _scale(key)
    text = "" if shown is None else str(shown) if isinstance(shown, int) else written(shown, ".6g")
    span = SPANS[key] or ((0, 100, 1) if unit == "share" else None)
    if span and shown and shown > span[1]:  # A larger city, or another disease.
        span = tuple(own * 10 ** math.ceil(math.log10(shown / span[1])) for own in span)
    return {
        "kind": "number",
        "value": "" if value is None else text,
        "placeholder": text or by_kind or tr("not set"),
        "position": shown or 0,
        "span": span,
        "unit": _unit(key),
    }


def _switch_view(key: str, session: Session, coming: Scenario) -> dict[str, Any]:
    rule, day = coming.value(key.removesuffix(".enabled")), _switch_day(session)
    status = _status(key, rule, day, session, coming)
    return {"kind": "switch", "value": coming.is_due(rule, day), "status": status}


def _switch_day(session: Session) -> int:
    return min(session.model.day, session.model.settings.days - 1)


def _status(key: str, rule: Dated, day: int, session: Session, coming: Scenario) -> str:
    """Whether a rule holds, and how many obey if that is not its compliance."""
    spells, name, government = coming.spells_of(rule), key.split(".")[1], session.model.government
    days, holds = next((own for own in spells if day < own.stop), spells[-1]), coming.is_due(rule, day)
    if not rule.enabled:
        state = tr("Off")
    elif day < days.start:
        state = tr("Starts on day {day}", day=days.start)
    elif day >= days.stop:
        state = tr("Ended on day {day}", day=days.stop - 1)
    elif hasattr(rule, "trigger") and rule.trigger.signal:
        holds = name in government.rules_in_force
        state = tr("Triggered") if holds else tr("Awaits its trigger")
    else:
        state = tr("Until day {day}", day=days.stop - 1) if days.stop < coming.days else tr("On")
    if not isinstance(rule, RuleSettings):
        return state
    share = round(100 * government.share_obeying(name, coming))
    if share == round(100 * rule.compliance):
        return state
    obeyed = tr("{share} % obey", share=share) if holds else tr("{share} % would obey", share=share)
    return f"{state} · {obeyed}"


def settings_of(key: object, entered: Any, session: Session) -> dict[str, Any]:
    """What a control's input sets. An empty box gives the default.

    A rule switched on holds from the coming day, whatever its days were. Switched off, it gets them back.
    """
    if not isinstance(key, str) or key not in SPANS:
        raise InputError(msg("There is no such control."))
    coming = session.coming
    table = coming.value(CAPACITY)
    if control_view(key, session, coming)["kind"] == "number":
        if text := _as_typed(entered):
            kinds = {_KINDS: list(table)} if key == CAPACITY and isinstance(table, dict) else {}
            return {key: _number(key, text, session.draft.city.scale), **kinds}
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


def _as_typed(entered: object) -> str:
    """A slider gives a number, and a box text."""
    decimal = separators(language())[1]
    return str(entered).replace(".", decimal) if isinstance(entered, float) else str(entered).strip()


def _number(key: str, text: str, one_in: int) -> float:
    field, label = SETTINGS[key], label_of(key)
    note, scale = note_of(field), _scale(key)
    text = re.sub(r"(?<=\d)\s(?=\d{3}\b)", "", text)
    whole = re.search(r"\bint\b", str(field.annotation)) is not None
    low, high = (note.low or 0) * scale, (MAX_DAYS if note.high is None else note.high) * scale
    high = min(high, MOST_PEOPLE * one_in) if key.startswith("city.") else high
    # 20.000 is twenty to some and twenty thousand to others.
    if re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", text) and (whole or separators(language())[1] not in text):
        raise InputError(
            msg(
                "{label}: “{text}” can be read in two ways. Write it with no separator of thousands.",
                label=label,
                text=text[:40],
            )
        )
    try:
        value = (
            int(text) if text.isdecimal() else float(text.removesuffix("%" * (scale > 1)).replace(",", "."))
        )
    except ValueError:
        value = float("nan")
    if not low <= value <= high or (whole and value % 1):
        form = "," if whole else ",.10g"
        values = {"label": label, "text": text[:40], "low": number(low, form), "high": number(high, form)}
        if whole:
            raise InputError(
                msg("{label} must be a whole number from {low} to {high}, not “{text}”.", **values)
            )
        raise InputError(msg("{label} must be a number from {low} to {high}, not “{text}”.", **values))
    return int(value) if whole else float(f"{value / scale:.12g}")
