"""Every text that a reader can see is marked, and every language has it."""

import tomllib
from functools import cache

import pytest
from babel.messages.pofile import read_po

from abm.reports.briefs.limits import GRAVE
from abm.scenario.files import shipped_folder
from abm.translation import languages
from abm.translation.catalogs import LOCALES
from abm.translation.messages import FIELD
from tests.support.command import QUICK, command
from tests.support.translation import PACKAGE, english_in, templates, unmarked, wrong_fields

# The kernels' one warning is about the machine, and no report or page shows it.
SOURCES = {
    path.relative_to(PACKAGE).as_posix(): path.read_text(encoding="utf-8")
    for path in PACKAGE.rglob("*.py")
    if path.parent.name != "kernels"
}


@cache
def wanted():
    scenarios = [tomllib.loads(path.read_text(encoding="utf-8")) for path in shipped_folder().rglob("*.toml")]
    titles = {own[key] for own in scenarios for key in ("name", "description") if own.get(key)}
    return {own for source in SOURCES.values() for own in templates(source)} | titles | {"12,345.6"}


def test_no_prose_is_left_unmarked_and_every_template_gets_its_values():
    assert unmarked('raise InputError(f"{key} is too high.")') == [(1, " is too high.")]
    assert list(wrong_fields('msg("{key} is too high.", name=1)')) == [(1, "{key} is too high.")]
    faults = {name: [*unmarked(source), *wrong_fields(source)] for name, source in SOURCES.items()}
    assert {name: own for name, own in faults.items() if own} == {}


@pytest.mark.parametrize("language", languages()[1:])
def test_a_language_has_every_text_with_the_same_fields_and_no_other(language):
    with (LOCALES / language / "LC_MESSAGES" / "abm.po").open("rb") as file:
        entries = [own for own in read_po(file) if own.id]
    assert wanted() - {own.id for own in entries} == set(), "run make translations, and translate these"
    assert {own.id for own in entries} - wanted() == set(), "run make translations"
    for entry in entries:
        english, forms = ((own,) if isinstance(own, str) else own for own in (entry.id, entry.string))
        assert all(forms) and not entry.fuzzy, entry.id
        fields = {own[0] for own in FIELD.findall(english[-1])}
        assert {own[0] for own in FIELD.findall(forms[-1])} == fields, entry.id
        assert {own[0] for own in FIELD.findall("".join(forms))} <= {
            own[0] for own in FIELD.findall("".join(english))
        }


def test_spanish_and_portuguese_are_there():
    assert languages()[:1] == ("en",) and {"es", "pt"} <= set(languages())


def test_the_words_by_which_a_warning_enters_a_brief_are_still_those_of_some_warning():
    english = [own if isinstance(own, str) else own[-1] for own in wanted()]
    assert [
        words for words in (*GRAVE, "do not settle") if not any(words in own.lower() for own in english)
    ] == []


def test_a_command_speaks_the_language_in_its_summary_and_its_errors_but_its_files_do_not_change(elsewhere):
    printed = {
        code: command("run", "lockdown", *QUICK, "--baseline", "--language", code, "--out", code).stdout
        for code in ("en", "pt")
    }
    assert english_in(printed["en"], "pt") and not english_in(printed["pt"].rpartition("Relatório")[0], "pt")
    assert "2.000 pessoas" in printed["pt"] and "de mar. de 2020" in printed["pt"]
    for name in ("daily.csv", "summary.json", "scenario.toml"):
        assert (elsewhere / "en" / name).read_bytes() == (elsewhere / "pt" / name).read_bytes()
    refused = command("run", "--set", "city.free_area=15", "--language", "es", status=2).stderr
    assert "Para 15" in refused and "0.15" in refused and not english_in(refused, "es")
    assert "Did you mean es?" in command("run", "--language", "ES", status=2).stderr
