import copy
import datetime as dt
import json
import pickle
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abm.errors import InputError
from abm.translation import (
    Message,
    capitalized,
    catalogs,
    in_words,
    joined,
    languages,
    msg,
    nmsg,
    speaking,
    tr,
    written,
    written_date,
)
from abm.translation.stored import revived, with_messages

FRENCH = r"""
msgid ""
msgstr ""
"Content-Type: text/plain; charset=utf-8\n"
"Plural-Forms: nplurals=2; plural=(n > 1);\n"

msgid "12,345.6"
msgstr "12'345,6"

msgid "{share:.1f} of {name} by {date}; set it to {value}"
msgstr "le {date}, {share:.1f} de {name} ; mettez {value}"

msgid "{count:,} run"
msgid_plural "{count:,} runs"
msgstr[0] "{count:,} essai"
msgstr[1] "{count:,} essais"

msgid "{others} and {last}"
msgstr "{others} et {last}"

#, fuzzy
msgid "Deaths"
msgstr "Naissances"
"""


@pytest.fixture
def french(tmp_path, monkeypatch):
    """A language that a translator has added: one file, and nothing else."""
    (folder := tmp_path / "fr" / "LC_MESSAGES").mkdir(parents=True)
    (folder / "abm.po").write_text(FRENCH, encoding="utf-8")
    monkeypatch.setattr(catalogs, "LOCALES", tmp_path)
    languages.cache_clear()
    yield "fr"
    languages.cache_clear()


def runs(count):
    return nmsg("{count:,} run", "{count:,} runs", count)


def example(name):
    values = {"share": np.float64(0.25), "name": name, "date": dt.date(2020, 3, 5), "value": 0.5}
    return msg("{share:.1f} of {name} by {date}; set it to {value}", **values)


def test_a_catalog_alone_adds_a_language_with_its_numbers_dates_and_plurals(french):
    message = example(in_words([runs(0), runs(np.int64(1200))]))
    assert languages() == ("en", "fr")
    assert message == "0.2 of 0 runs and 1,200 runs by 2020-03-05; set it to 0.5"
    assert message.in_language(french) == "le 5 mars 2020, 0,2 de 0 essai et 1'200 essais ; mettez 0.5"


def test_a_fuzzy_translation_is_not_used(french):
    assert msg("Deaths").in_language(french) == "Deaths"


@pytest.mark.parametrize(
    "carried",
    [
        copy.deepcopy,
        lambda own: pickle.loads(pickle.dumps(InputError(own))).args[0],
        lambda own: str(InputError(own)),
        lambda own: msg("{error}", error=InputError(own)),
        lambda own: "" + own * True + runs(2) * False,
        lambda own: joined(" ", [own]),
        lambda own: revived(json.loads(json.dumps(with_messages({"a": [{"b": own}]}))))["a"][0]["b"],
    ],
)
def test_a_message_can_still_be_translated_after_it_was_passed_on(french, carried):
    message = capitalized(example(runs(3)))
    assert carried(message).in_language(french) == "Le 5 mars 2020, 0,2 de 3 essais ; mettez 0.5"


@given(st.text() | st.sampled_from(["{date}", "{share:.1f}", "{0.__class__}", "Deaths", "1,234.5"]))
def test_a_users_text_stays_as_it_is_in_any_language(name):
    assert msg("[{name}]", name=name, date=1).in_language("es") == f"[{name}]"


@pytest.mark.parametrize("parts", [None, 3, [3], [{}], [{"date": "x"}], [{"template": "Other words"}]])
def test_a_stored_text_whose_parts_are_damaged_stays_plain_english(parts):
    (text,) = revived({"warnings": ["Some words"], "messages": {"Some words": parts}})["warnings"]
    assert text == "Some words" and not isinstance(text, Message)


def test_stored_parts_cannot_grow_to_fill_the_memory():
    parts = ["x"]
    for _ in range(40):
        parts = [{"template": "{a}" * 10, "fields": {"a": parts}}]
    assert revived({"warnings": ["x"], "messages": {"x": parts}}) == {"warnings": ["x"]}


def test_each_thread_has_its_own_reader(french):
    seen = []
    with speaking(french):
        other = threading.Thread(target=lambda: seen.append((tr(runs(2)), written_date("2020-03-05"))))
        other.start()
        other.join()
        assert (tr(runs(2)), written(1234.5)) == ("2 essais", "1'234,5")
    assert seen == [("2 runs", "5 Mar 2020")]
