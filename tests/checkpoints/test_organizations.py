"""A user's organization that declares its state survives a checkpoint."""

import datetime as dt
import json
from collections import deque

import mesa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import abm
from abm.checkpoints.encoding import decode, encode
from tests.support.scenarios import as_bytes, small, stepped


class Board(abm.StateOrganization):
    saved_attributes = ("threshold", "shut_until", "days_ill", "closures")
    shut_until = 0

    def __init__(self, model, threshold):
        super().__init__(model)
        self.threshold, self.closures = threshold, {}
        self.days_ill = np.zeros(model.city.population, dtype=np.int16)

    def step(self):
        model = self.model
        self.days_ill += model.columns.in_state("symptomatic")
        if model.day >= self.shut_until and (self.days_ill > 0).sum() * self.random.random() > self.threshold:
            self.shut_until = model.day + 6
            self.closures[model.date] = (model.day, self.days_ill.sum())
        if model.day < self.shut_until:
            model.restrictions.limit_places("school")


class Shop(abm.PrivateOrganization):
    saved_attributes = ()

    def step(self):
        self.capacity = self.model.day % 2


def with_both():
    model = abm.CityModel(small())
    Board(model, 10), Shop(model, model.firms[3].index)
    return model


def reopened(model, folder):
    model.save(folder / "day.abm", overwrite=True)
    return abm.CityModel.load(folder / "day.abm")


def test_it_goes_on_byte_for_byte_with_no_warning(tmp_path):
    whole, model = with_both(), with_both()
    for _ in range(4):
        model = reopened(stepped(model, 11), tmp_path)
    assert as_bytes(model.run()) == as_bytes(whole.run()) != as_bytes(abm.CityModel(small()).run())
    (board,), (unbroken,) = model.agents_by_type[Board], whole.agents_by_type[Board]
    assert len(board.closures) > 2
    assert (board.closures, board.unique_id) == (unbroken.closures, unbroken.unique_id)
    assert Board(model, 1).unique_id == Board(whole, 1).unique_id


def test_an_attribute_that_is_not_declared_is_named_on_loading(tmp_path):
    model = abm.CityModel(small())
    Board(model, 10).chair = "the oldest"
    with pytest.warns(abm.ScenarioWarning, match=r"Board\.chair.*saved_attributes"):
        assert "Board.chair" in " ".join(reopened(model, tmp_path).results().warnings)


def test_with_no_class_that_declares_that_state_it_is_left_out_and_named(tmp_path, monkeypatch):
    with_both().save(tmp_path / "day.abm")
    for declared in (None, ("threshold",)):
        monkeypatch.setattr(Board, "saved_attributes", declared)
        with pytest.warns(abm.ScenarioWarning, match=r"holds a Board, which is left out.*'days_ill'"):
            model = abm.CityModel.load(tmp_path / "day.abm")
        assert [type(own) for own in model.simulation.actors] == [Shop]


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (
            lambda model: [model.person(0)],
            "Board.closures cannot be saved: it holds a Person.*keep its index",
        ),
        (lambda model: deque(), "holds a deque"),
        (lambda model: np.array(["a"]), "holds an array of"),
    ],
)
def test_state_that_a_file_cannot_hold_is_refused_by_name_and_the_old_file_stays(value, words, tmp_path):
    model = abm.CityModel(small())
    model.save(tmp_path / "day.abm")
    Board(stepped(model, 1), 10).closures = value(model)
    with pytest.raises(abm.InputError, match=words):
        reopened(model, tmp_path)
    assert abm.CityModel.load(tmp_path / "day.abm").day == 0


def test_a_declared_attribute_that_it_lacks_is_refused_by_name(tmp_path):
    model = abm.CityModel(small())
    del Board(model, 10).threshold
    with pytest.raises(abm.InputError, match="has 'threshold', but it has no such attribute"):
        model.save(tmp_path / "day.abm")


KEYS = (
    st.integers() | st.text(max_size=3) | st.dates(dt.date(2020, 1, 1)) | st.tuples(st.integers(), st.none())
)
ARRAYS = st.lists(st.integers(0, 9), max_size=3).map(np.array) | st.floats(width=32).map(np.float32)
VALUES = st.recursive(
    KEYS | ARRAYS | st.booleans() | st.floats() | st.sets(KEYS, max_size=1),
    lambda own: st.lists(own) | st.tuples(own, own) | st.dictionaries(KEYS, own),
    max_leaves=8,
)


@given(VALUES)
def test_any_plain_value_comes_back_with_its_types(value):
    arrays = {}
    assert repr(decode(json.loads(json.dumps(encode(value, "state", arrays))), arrays)) == repr(value)


def test_a_plain_mesa_agent_is_named_as_lost(tmp_path):
    model = abm.CityModel(small())
    type("Courier", (mesa.Agent,), {})(model)
    with pytest.warns(abm.ScenarioWarning, match="written in Python: Courier"):
        reopened(model, tmp_path)


def test_of_two_classes_of_one_name_the_saved_one_comes_back(tmp_path):
    def made():
        class Twin(abm.StateOrganization):
            saved_attributes = ()

        return Twin

    model, kinds = abm.CityModel(small()), [made(), made()]
    kinds[0](model)
    assert set(kinds) & set(reopened(model, tmp_path).agent_types) == {kinds[0]}


def test_a_member_of_an_ensemble_with_a_city_of_its_own_opens(tmp_path):
    model = stepped(abm.CityModel(small({"ensemble": [{"city.inhabitants_per_house": 2.2, "seed": 5}]})), 9)
    assert as_bytes(reopened(model, tmp_path).run()) == as_bytes(model.run())
