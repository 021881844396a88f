"""The dashboard speaks the visitor's language, from the package's catalogs."""

import base64

import pytest

from abm.app.controller import Controller
from abm.app.controls import SPANS, _entry
from abm.scenario.files import read_scenario
from abm.translation import Message, languages
from tests.support.dashboard import asked
from tests.support.scenarios import small

VILLAGE = small({"city.population": 500, "days": 5})


def test_every_control_has_a_label_and_a_help_in_every_language():
    for key in SPANS:
        label, help_ = _entry(key)
        assert isinstance(label, Message)
        assert all(help_.in_language(code) != help_ for code in languages()[1:]), key


def test_a_notice_changes_its_language_with_the_page_and_two_visitors_differ():
    controller, other = Controller(VILLAGE, "es"), Controller(VILLAGE)
    controller.act({"do": "set", "key": "city.population", "value": "x"})
    assert "entero entre 1 y 2\u00a0000\u00a0000" in controller.views["notice"]["text"]
    controller.act({"do": "translate", "language": "pt"})
    assert "inteiro de 1 a 2.000.000" in controller.views["notice"]["text"]
    asked(other, "step")
    assert [own.views["blocks"][0]["title"] for own in (controller, other)] == [
        "As cinco regras",
        "The five rules",
    ]
    assert list(other.views["bar"]["languages"]) == list(languages())


def test_a_users_own_name_is_not_translated_even_if_the_catalog_has_that_word():
    bar = Controller(read_scenario(VILLAGE, {"name": "Play", "description": "Pause"}), "es").views["bar"]
    assert (bar["scenarios"][-1]["label"], bar["description"]) == ("Play", "Pause")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("muertes.CSV", b"fecha\n2020-03-01\n"),
        ("muertes.txt", "fecha\tmuertes\r\n1/3/2020\t4\r\n".encode("utf-16")),
        ("muertes.toml", b"PK\3\4\0\0"),
        ("comunas", b'{"type": "FeatureCollection"}'),
    ],
)
def test_a_table_or_a_map_given_as_a_scenario_is_pointed_to_the_analysts_path(name, content):
    for is_served in (True, False):
        controller = Controller(VILLAGE, "es", is_served=is_served)
        controller.act({"do": "upload", "name": name, "content": base64.b64encode(content).decode()})
        text = controller.views["notice"]["text"]
        assert text.startswith(f"{name} es una tabla o un mapa")
        assert ("«Analizar mi ciudad»" in text, "TOML" in text) == (True, False)
        assert bool(controller.views["bar"]["analysis"]) == is_served != ("abm app" in text)
