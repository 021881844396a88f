import io
import json
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from tests.support.scenarios import as_bytes, everything, rule, small, stepped
from tests.support.translation import stays_english


def finish(model):
    return as_bytes(model.run(line_list=True))


def reopened(model, folder, threads=None):
    model.save(folder / "day.abm", overwrite=True)
    return abm.CityModel.load(folder / "day.abm", threads)


@pytest.fixture(scope="module")
def unbroken():
    return abm.CityModel(everything(), 3).run(line_list=True)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "day.abm"
    stepped(abm.CityModel(everything({"city.population": 600})), 160).save(path)
    return path.read_bytes()


def rewritten(content, folder, name, edit):
    """The checkpoint with one member edited, or left out if the edit gives None."""
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(folder / "edited.abm", "w") as new:
        assert name in old.namelist()
        for member in old.namelist():
            if (own := edit(old.read(member)) if member == name else old.read(member)) is not None:
                new.writestr(member, own)
    return folder / "edited.abm"


def on_array(edit):
    def on_bytes(content):
        np.save(written := io.BytesIO(), edit(np.load(io.BytesIO(content))))
        return written.getvalue()

    return on_bytes


def in_manifest(**values):
    return lambda content: json.dumps(json.loads(content) | values)


def test_the_scenario_of_these_tests_gives_every_mechanism_work(unbroken):
    idle = [name for name, column in unbroken.daily.drop(columns="date").items() if not column.any()]
    assert idle == []
    assert unbroken.rule_days["rule"].nunique() == 13


@pytest.mark.parametrize("day", [0, 1, 45, 90, 150, 151, 200])
def test_a_saved_and_resumed_run_equals_an_unbroken_one_byte_for_byte(day, unbroken, tmp_path):
    resumed = reopened(stepped(abm.CityModel(everything(), 3, threads=2), day), tmp_path, threads=1)
    assert (resumed.day, resumed.steps, resumed.running) == (day, day, day < 200)
    assert finish(resumed) == as_bytes(unbroken)


def test_so_does_one_that_is_saved_and_resumed_every_week(unbroken, tmp_path):
    model = abm.CityModel(everything(), 3)
    while model.day < 190:
        model = reopened(stepped(model, 7), tmp_path)
    assert finish(model) == as_bytes(unbroken)
    assert model.datacollector.get_model_vars_dataframe()["dead"].tolist() == unbroken.daily["dead"].tolist()


def test_so_does_one_saved_after_extinction(tmp_path):
    dying = everything(
        {"disease.imports_per_day": 0, "disease.transmissibility": 0.002, "variants.alpha.first_day": 160}
    )
    model = stepped(abm.CityModel(dying), 140)
    assert sum(model.counts[state] for state in ("susceptible", "recovered", "dead")) == 3000
    assert finish(reopened(model, tmp_path)) == finish(abm.CityModel(dying))


def test_what_was_done_by_hand_is_kept(tmp_path):
    model = stepped(abm.CityModel(small({"disease.r0": 2}, rule("economy"))), 10)
    model.change(rule("masks") | {"days": 70})
    for person in model.people[:300]:
        person.age, person.defiance = 90, 0.1
        person.stay_home(5)
    model.person(400).move("open")
    model.person(401).state = "dead"
    next(person for person in model.people if person.state == "susceptible").state = "exposed"
    model.firms[0].capacity, model.family(7).savings = 0.5, 0
    model.random.random(), model.rng.random()
    resumed = reopened(model, tmp_path)
    assert (resumed.random.random(), resumed.rng.random()) == (model.random.random(), model.rng.random())
    assert finish(resumed) == finish(model)


def test_a_rule_in_python_is_not_kept_and_loading_says_so(tmp_path):
    model = abm.CityModel(small())
    model.add_rule(lambda model, today: today.keep_home(trips="open"), "no_parks")
    with pytest.warns(abm.ScenarioWarning, match="no_parks"):
        resumed = reopened(stepped(model, 10), tmp_path)
    resumed.add_rule(lambda model, today: today.keep_home(trips="open"), "no_parks")
    assert finish(resumed) == finish(model)


def test_a_checkpoint_is_replaced_only_when_asked(tmp_path):
    model = abm.CityModel(small())
    model.save(tmp_path / "day.abm")
    with pytest.raises(abm.InputError, match="overwrite"):
        stepped(model, 1).save(tmp_path / "day.abm")
    assert abm.CityModel.load(tmp_path / "day.abm").day == 0


def test_saving_in_the_middle_of_a_day_is_refused(tmp_path):
    model = abm.CityModel(small())
    model.add_rule(lambda model, today: model.save(tmp_path / "day.abm"), "saver")
    with pytest.raises(abm.InputError, match="not finished"):
        model.step()


@pytest.mark.parametrize("kept", [0, 0.001, 0.5, 0.999])
def test_a_cut_off_checkpoint_is_refused(kept, saved, tmp_path):
    (tmp_path / "cut.abm").write_bytes(saved[: int(kept * len(saved))])
    with pytest.raises(abm.InputError, match=r"cut\.abm.*cut off"):
        abm.CityModel.load(tmp_path / "cut.abm")


def test_a_foreign_file_is_refused(tmp_path):
    np.savez(tmp_path / "arrays.npz", state=np.zeros(3))
    (tmp_path / "town.toml").write_text("days = 5", encoding="utf-8")
    for name, words in (
        ("arrays.npz", "not a City ABM"),
        ("town.toml", "not a City ABM"),
        ("", "cannot be read"),
    ):
        with pytest.raises(abm.InputError, match=words):
            abm.CityModel.load(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "edit", "words"),
    [
        ("checkpoint.json", in_manifest(format=3), "Upgrade"),
        ("checkpoint.json", in_manifest(day=10**9), "damaged"),
        ("checkpoint.json", in_manifest(parts={"table": {}}), "damaged"),
        ("checkpoint.json", in_manifest(transmissibility=-1), "edited.abm"),
        ("checkpoint.json", lambda content: content[:-5], "damaged"),
        (
            "scenario.toml",
            lambda content: content.replace(b"population = 600", b"population = 601"),
            "damaged",
        ),
        (
            "scenario.toml",
            lambda content: content.replace(b"population = 600", b"population = 0"),
            "edited.abm",
        ),
        ("parts/engine/columns/state.npy", lambda content: None, "damaged"),
        ("parts/engine/columns/state.npy", on_array(lambda array: array + 9), "damaged"),
        ("parts/engine/columns/state.npy", on_array(lambda array: array.astype(object)), "damaged"),
        ("parts/engine/earlier_infections/person.npy", on_array(lambda array: array + 600), "damaged"),
        ("parts/engine/earlier_infections/fate.npy", on_array(lambda array: array[1:]), "damaged"),
        ("parts/journal/contents/table.npy", on_array(lambda array: array[1:]), "damaged"),
        ("rooms/roster.npy", on_array(lambda array: array + 8), "damaged"),
        ("parts/economy/balances/savings.npy", on_array(lambda array: array[1:]), "damaged"),
    ],
)
def test_an_altered_checkpoint_is_refused_by_name(name, edit, words, saved, tmp_path):
    with pytest.raises(abm.InputError, match=words):
        abm.CityModel.load(rewritten(saved, tmp_path, name, edit))


@settings(max_examples=60)
@given(where=st.floats(0, 1, exclude_max=True), bit=st.integers(0, 7))
def test_a_flipped_bit_is_refused_or_does_no_harm(where, bit, saved, tmp_path):
    damaged = bytearray(saved)
    damaged[int(where * len(saved))] ^= 1 << bit
    (tmp_path / "flipped.abm").write_bytes(damaged)
    try:
        model = abm.CityModel.load(tmp_path / "flipped.abm")
    except abm.InputError:
        return
    (tmp_path / "sound.abm").write_bytes(saved)
    assert finish(model) == finish(abm.CityModel.load(tmp_path / "sound.abm"))


def test_no_array_of_a_checkpoint_can_go_missing_unnoticed(saved, tmp_path):
    for name in zipfile.ZipFile(io.BytesIO(saved)).namelist():
        with pytest.raises(abm.InputError):
            abm.CityModel.load(rewritten(saved, tmp_path, name, lambda content: None))


def test_a_remark_stays_a_whole_message(tmp_path):
    model = abm.CityModel(small({"disease.initial_infections": 400, "first_cases.min_age": 95}))
    remarks = reopened(stepped(model, 1), tmp_path).results().remarks
    assert remarks and stays_english(remarks) == []
