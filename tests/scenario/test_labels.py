"""Every setting, and every value of one, can be said in plain words."""

import datetime as dt
import re
from typing import Literal, get_args, get_origin

import numpy as np
import pytest

from abm.scenario.files import read_scenario
from abm.scenario.labels import RULE_LABELS, is_share, label_of, unit_of, value_in_words, with_labels
from abm.scenario.labels.choices import KINDS_OF_PLACE
from abm.scenario.settings import CAPACITY, RULE_KEYS, SECTIONS, SETTINGS
from abm.translation import Message, languages

KEYS = [*SETTINGS, *(f"{CAPACITY}.{kind}" for kind in KINDS_OF_PLACE)]


@pytest.mark.parametrize("code", languages())
def test_every_setting_has_a_plain_label_of_its_own(code):
    labels = [label_of(key).in_language(code) for key in KEYS]
    assert [own for own in labels if labels.count(own) > 1] == []
    labels += [label_of(key).in_language(code) for key in SECTIONS]
    assert [own for own in labels if re.search(r"_|[a-z]\.[a-z]|None|\{", own)] == []


@pytest.mark.parametrize(
    ("key", "label"),
    {
        "measures.masks.compliance": "Masks: compliance",
        "places.school.air_changes_per_hour": "Schools: air changes",
        "rules.essential_only": "Essential personnel only",
        "measures.curfew.trigger.on": "Curfew: level that starts it",
        "disease.ward_sd_days": "Stay on the ward: standard deviation",
        f"{CAPACITY}.shop": "Closed places restricted: share let in (shops)",
        "variants.delta.severity": "Variant delta: relative severity",
        "campaigns.trigger.refusal": "Campaign trigger: people who refuse",
        "disease.severity@2020-03-05": "Severity, from 5 Mar 2020",
        "disease.severity@30": "Severity, from day 30",
        **{own: own for own in ("setup.x", "setup.x@3", f"{CAPACITY}.zoo", "variants.delta.x", "")},
    }.items(),
)
def test_a_label_is_composed_and_an_unknown_key_stays(key, label):
    assert label_of(key) == label


def test_the_five_rules_are_numbered():
    assert list(RULE_LABELS) == list(RULE_KEYS)
    assert (RULE_LABELS["open_places"], RULE_LABELS["masks"]) == ("5 Open places restricted", "Masks")


def test_a_unit_goes_by_the_declaration():
    keys = ("days", "city.size_km2", f"{CAPACITY}.shop@3", "seed", "setup.x")
    assert [unit_of(key) for key in keys] == ["days", "km²", "%", "", ""]
    assert [key for key in keys if is_share(key)] == [keys[2]]


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("measures.masks.compliance", np.float64(0.8), "80 %"),
        ("city.population", 7_400_000, "7,400,000 people"),
        ("testing.delay_days", 1, "1 day"),
        ("seed", 12345, "12345"),
        ("testing.enabled", False, "off"),
        ("testing.first_day", 10, "day 10"),
        ("start", "2020-03-05", "5 Mar 2020"),
        ("testing.last_day", "none", "not set"),
        ("rules.closed_places.kinds", "shop, school", "shops and schools"),
        (CAPACITY, {"shop": 0.5, "leisure": 0}, "shops 50 %, leisure places 0 %"),
        ("testing.spells", [[10, 20], [dt.date(2020, 5, 1)]], "day 10 to day 20 and 1 May 2020 onward"),
        ("measures.masks.districts", ("Centro", 3), "Centro and district 3"),
        ("people.chronic_by_age", [0.1] * 9 + [0.7], "10 values from 10 % to 70 %"),
        ("behavior.shop_visits", {"values": [3, 2, 1]}, "3 dated values"),
        ("setup.seed", 2500.0, "2,500"),
    ],
)
def test_a_value_is_said_in_words(key, value, words):
    assert value_in_words(key, value) == words


def choices_of(kind):
    return (
        get_args(kind) if get_origin(kind) is Literal else [c for k in get_args(kind) for c in choices_of(k)]
    )


def test_every_choice_and_every_value_of_a_real_city_has_short_words():
    for key, field in SETTINGS.items():
        for choice in choices_of(field.annotation):
            assert not isinstance(value_in_words(key, choice).parts[0], str), (key, choice)
    scenario = read_scenario("santiago")
    for key in (own for own in SETTINGS if "NAME" not in own and own != "description"):
        words = value_in_words(key, scenario.value(key))
        assert isinstance(words, Message) and 0 < len(words) < 100, key


def test_keys_in_a_sentence_become_labels_but_what_is_typed_stays():
    typed = " See variants.toml, setup.x, out/city.scale and --set city.scale=2."
    said = with_labels("city.scale is high for measures.masks. Lower disease.severity@30." + typed, "en")
    assert said == "“People per simulated person” is high for “Masks”. Lower “Severity, from day 30”." + typed
