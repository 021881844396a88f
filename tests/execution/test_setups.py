"""A user's code is told from other code, and is what the workers run."""

import importlib
import runpy
import sys
from functools import partial

import numpy as np
import pytest

import abm
from abm.execution.fingerprint import fingerprint
from abm.execution.portable_setup import portable
from tests.support.experiments import AREAS, VILLAGE

STRENGTH = 0


@pytest.fixture
def module(tmp_path, monkeypatch):
    """Writes a module of the user's, and imports it afresh."""
    names = set()

    def write(name, source):
        path = tmp_path / f"{name.replace('.', '/')}.py"
        path.parent.mkdir(exist_ok=True)
        path.write_text(source, encoding="utf-8")
        names.update({name, name.partition(".")[0]})
        sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module(name)

    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield write
    for name in names:
        sys.modules.pop(name, None)


class Holder:
    def __init__(self, value):
        self.value = value

    def __call__(self, model):
        return self.value


@pytest.mark.parametrize(
    "make",
    [
        lambda value: lambda model: value,
        lambda value: lambda model, own=value: own,
        lambda value: partial(print, np.array([value])),
        Holder,
        lambda value: Holder({"own": [value]}).__call__,
    ],
)
def test_setups_that_differ_only_in_a_value_are_told_apart(make):
    assert fingerprint(make(0.5)) == fingerprint(make(0.5)) != fingerprint(make(1.0))


def test_so_are_those_that_name_a_variable_of_their_notebook(monkeypatch):
    def setup(model):
        model.add_rule(lambda model, today: today.keep_home(compliance=STRENGTH))

    before = fingerprint(setup)
    monkeypatch.setitem(globals(), "STRENGTH", 1)
    assert fingerprint(setup) != before


def test_a_setup_is_known_by_its_base_classes_and_without_its_source():
    def of(source):
        exec(source, names := {"__name__": "typed"})
        return fingerprint(names["setup"])

    rules = (f"def setup(m): m.add_rule(lambda m, t: t.{own})" for own in ("keep_home()", "one_per_house()"))
    classes = (f"class Base: limit = {own}\nclass setup(Base): pass" for own in (1, 2))
    assert len({*map(of, rules), *map(of, classes)}) == 4


def test_code_that_was_imported_before_its_file_was_edited_is_not_taken_for_the_new_code(tmp_path):
    def loaded(source):
        (tmp_path / "mine.py").write_text(source, encoding="utf-8")
        return runpy.run_path(str(tmp_path / "mine.py"))["setup"]

    old = loaded("def setup(model):\n    model.shut()\n")
    new = loaded("def setup(model):\n    model.reopen()\n")
    assert fingerprint(old) != fingerprint(new)


@pytest.mark.parametrize(
    ("name", "rule", "script"),
    [
        ("mine", "def rule(): return {}", "import mine\nsetup = lambda model: mine.rule()"),
        ("mine", "def rule(): return {}", "from mine import rule\nsetup = lambda model: rule()"),
        ("mine", "AGE = {}", "import mine\nsetup = lambda model, own=mine: own.AGE"),
        ("mine", "AGE = {}", "def setup(model):\n    import mine\n    return mine.AGE"),
        ("ours.mine", "AGE = {}", "import ours.mine\nsetup = lambda model: ours.mine.AGE"),
        ("ours.mine", "AGE = {}", "def setup(model):\n    from ours import mine\n    return mine.AGE"),
        (
            "mine",
            "class Board:\n    @staticmethod\n    def age(): return {}",
            "from mine import Board as setup",
        ),
        ("mine", "class A:\n    age = property(lambda _: {})", "from mine import A\nclass setup(A): pass"),
        (
            "mine",
            "import functools\n@functools.cache\ndef age(): return {}",
            "import mine\nsetup = lambda m: mine.age()",
        ),
    ],
)
def test_an_edit_to_another_of_the_users_modules_is_noticed(module, name, rule, script):
    def with_age(age):
        module(name, rule.format(age))
        return fingerprint(module("script", script).setup)

    assert with_age(60) == with_age(60) != with_age(5)


def test_an_edit_to_what_the_setup_does_not_use_is_no_change(module):
    def with_note(note):
        mine = module("mine", f"AGE = 60\nNOTE = {note}")
        return fingerprint(lambda model: mine.AGE)

    assert with_note(1) == with_note(22)


def test_a_setup_reaches_a_worker_that_lacks_the_users_files(module, tmp_path):
    module("days", "DAYS = 7")
    sent = portable(module("mine", "import days\ndef setup(model):\n    model.append(days.DAYS)").setup)
    late = portable(module("late", "def setup(model):\n    import days").setup)
    for name in ("mine", "days"):
        del sys.modules[name]
        (tmp_path / f"{name}.py").unlink()
    importlib.invalidate_caches()
    sent(seen := [])
    assert seen == [7]
    with pytest.raises(ModuleNotFoundError, match="Install it there"):
        late([])


def test_a_module_that_cannot_be_sent_is_left_for_the_workers_to_import(module):
    mine = module("mine", "import threading\nLOCK = threading.Lock()\ndef setup(model): model.append(LOCK)")
    portable(mine.setup)(seen := [])
    assert seen == [mine.LOCK]


def test_workers_run_the_code_that_was_imported_and_a_folder_refuses_the_edited(module, tmp_path):
    source = "def rule(model, today): today.keep_home(ages=({}, 120))"
    mine = module("mine", source.format(60))

    def sweep(**options):
        return abm.sweep(VILLAGE, AREAS, 1, setup=lambda model: model.add_rule(mine.rule), **options).runs

    here = sweep(workers=1, out=tmp_path / "sweep")
    (tmp_path / "mine.py").write_text(source.format(5), encoding="utf-8")
    assert sweep(workers=2).equals(here)
    mine = module("mine", source.format(5))
    with pytest.raises(abm.InputError, match="before that code or its values changed"):
        sweep(out=tmp_path / "sweep")
