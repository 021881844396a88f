"""The commands that an analyst's entries stand for. A bad entry raises `InputError`."""

import datetime as dt
import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from abm.app.analysis import entries, switches
from abm.app.analysis.own_districts import one_district_only, with_the_citys_districts
from abm.app.analysis.records import Record, read_record
from abm.app.analysis.workspace import Workspace
from abm.city.reading.districts import MOST_IN_SHARES
from abm.errors import InputError
from abm.inference.actions import dated_action
from abm.scenario.fields import MAX_DAYS
from abm.scenario.files import builtin_scenarios, read_scenario, read_toml
from abm.scenario.labels import label_of
from abm.scenario.presets import PRESETS
from abm.scenario.settings import Scenario
from abm.translation import msg

FEWEST_POLICIES, MOST_POLICIES = 2, 4
MOST_WEEKS, USUAL_WEEKS = 52, 12
EFFORTS = {"full": [], "quick": ["--members", "20", "--waves", "2"]}
_SAMPLE, _MOST_PEOPLE = 200_000, 40_000_000
_CITY_FILES = ("map", "districts", "ages", "households")
_KEY = "{key}"


class Step(NamedTuple):
    """Commands to run in the analysis's folder.

    Its `key` stands for all that the result depends on, and is in the name of each folder that it writes.
    So other entries make new folders, and going back to earlier ones finds their results again.
    """

    name: str
    key: str
    commands: list[list[str]]

    def folder(self, of: str) -> str:
        """One that it writes."""
        return f"{of}-{self.key}"


def _step(name: str, commands: list[list[str]], *depends_on: object) -> Step:
    key = hashlib.sha256(json.dumps([commands, depends_on]).encode()).hexdigest()[:8]

    def keyed(word: str) -> str:
        return word.replace(_KEY, key) if word.startswith(_FOLDERS) else word

    return Step(name, key, [[keyed(word) for word in own] for own in commands])


_FOLDERS = tuple(
    f"{own}-{_KEY}"
    for own in ("city", "run", "fit", "forecast", "compared", *(f"policy{at}" for at in range(1, 5)))
)


def _sets(values: Mapping[str, Any]) -> list[str]:
    def written(value: Any) -> str:
        return (
            tomli_w.dumps({"x": value}).partition(" = ")[2].strip()
            if not isinstance(value, list | dict)
            else _inline(value)
        )

    return [word for key, value in values.items() for word in ("--set", f"{key}={written(value)}")]


def _inline(value: Any) -> str:
    return json.dumps(value, default=str, separators=(", ", " = "))


@lru_cache(maxsize=1)
def real_cities() -> dict[str, str]:
    """The built-in cities, with their titles."""
    files = {name: path for name, path in builtin_scenarios().items() if path.parent.name == "cities"}
    return {name: read_toml(path, name)["name"] for name, path in files.items()}


@lru_cache(maxsize=8)
def _scenario_in(path: Path) -> Scenario:
    """A step's files never change. The members of an ensemble take long to check, and are left out."""
    return read_scenario({**read_toml(path, path.name), "ensemble": []})


class Plan:
    """Each step is None until the steps that it needs are done."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace

    def record(self, step: Step | None) -> Record | None:
        """What became of a step, if it has been run."""
        record = step and read_record(self.workspace.folder, step.key)
        if not (record and step and step.name == "look"):
            return record
        try:
            districts = self.city_scenario.city.district_names if self.is_done(self.city) else ()
        except InputError:
            return record
        notes = [with_the_citys_districts(own, districts) for own in record.notes]
        return record._replace(
            notes=one_district_only(self.workspace.answers.get("data", ()), districts) + notes
        )

    def is_done(self, step: Step | None) -> bool:
        """Whether it ran to its end."""
        record = self.record(step)
        return record is not None and record.succeeded

    def form(self, page: str) -> Mapping[str, str]:
        """As it was last sent."""
        return self.workspace.forms.get(page, {})

    @cached_property
    def city(self) -> Step | None:
        """`abm city`, on a built-in city, on a scenario file, or on the analyst's numbers and files."""
        form, files = self.form("city"), self.workspace.files
        base, values, given = form.get("base", ""), dict[str, Any](), list[str]()
        if base in real_cities():
            values = {"name": real_cities()[base]}
        elif base == "file":
            if "scenario" not in files:
                return None
            base = files["scenario"]["name"]
            values = {"name": form.get("name") or Path(base).stem}
        else:
            given = [
                word for role in _CITY_FILES if role in files for word in (f"--{role}", files[role]["name"])
            ]
            if not (form.get("population") or files.keys() & {"map", "districts"}):
                return None
            base, values = "town", _own_numbers(form)
            given += self.workspace.options("city")
        step = self._city_step(base, given, values)
        if base != "town" or "city.population" in values or not self.is_done(step):
            return step
        # With no map, `abm city` takes only the districts' shares from a table, and keeps the town's size.
        city = _scenario_in(self.workspace.folder / step.folder("city") / "scenario.toml").city
        if (listed := round(sum(city.district_populations))) <= MOST_IN_SHARES:
            raise InputError(
                msg("Your files do not say how many people the city has. Enter the number of people.")
            )
        if abs(listed / city.population - 1) < 0.001:
            return step
        return self._city_step(base, given, values | {"city.population": listed})

    def _city_step(self, base: str, given: list[str], values: Mapping[str, Any]) -> Step:
        command = ["city", base, *given, *_sets(values), "--out", f"city-{_KEY}", "--overwrite"]
        return _step(
            "city", [command], [own for own in self.workspace.files.values() if own["name"] in command]
        )

    @cached_property
    def city_scenario(self) -> Scenario:
        """Once `city` is done."""
        return _scenario_in(self.workspace.folder / self._city_file)

    @property
    def _city_file(self) -> str:
        assert self.city
        return f"{self.city.folder('city')}/scenario.toml"

    @property
    def _counts(self) -> list[str]:
        return [self.workspace.files["counts"]["name"], *self.workspace.options("data")]

    @cached_property
    def look(self) -> Step | None:
        """Reads the counts, to see which series and dates they have."""
        file = self.workspace.files.get("counts")
        return _step("look", [["look", *self._counts]], file) if file else None

    @cached_property
    def span(self) -> dict[str, dt.date]:
        """Once `look` is done: the counts' `first` and `last` date, and a `start` that suits them."""
        record = self.record(self.look)
        assert record
        return {name: dt.date.fromisoformat(record.found[name]) for name in ("first", "last", "start")}

    @property
    def has_own_past(self) -> bool:
        """Whether the city came with dated settings, which its start must stay in step with."""
        scenario = self.city_scenario
        return bool(scenario.changes or scenario.model_fields_set & {"rules", "measures", "fitted"})

    @cached_property
    def start(self) -> dt.date:
        """Day 0 of a fit."""
        if self.has_own_past:
            return self.city_scenario.start
        text, last = self.form("fit").get("start") or str(self.span["start"]), self.span["last"]
        return entries.date(
            text, msg("The start"), last - dt.timedelta(MAX_DAYS - 500), last - dt.timedelta(28)
        )

    @cached_property
    def run(self) -> Step | None:
        """The city as it stands, under the counts."""
        if not (self.is_done(self.city) and self.is_done(self.look)):
            return None
        start = self.city_scenario.start if self.has_own_past else self.span["start"]
        days = min(max((self.span["last"] - start).days + 1, 1), MAX_DAYS)
        values = {"start": start, "days": days, **self._sample()}
        command = ["run", self._city_file, "--observed", *self._counts, *_sets(values), "--replicates", "3"]
        return _step("run", [[*command, "--out", f"run-{_KEY}", "--overwrite"]], self.look)

    @cached_property
    def fit(self) -> Step | None:
        """A calibration, which holds the last weeks out as a test, and a forecast, which takes them in."""
        if not (self.is_done(self.city) and self.is_done(self.look)):
            return None
        form, values = self.form("fit"), dict[str, Any]()
        if not self.has_own_past:
            values = {"start": self.start, "days": (self.span["last"] - self.start).days + 1}
            values |= switches.settings_of(form, "past.", self.before_the_fit, 0)
        effort = EFFORTS.get(form.get("effort", ""), [])
        calibrate = [
            "calibrate",
            self._city_file,
            *self._counts,
            *_sets(values),
            *self._survey(form),
            *effort,
        ]
        forecast = ["forecast", f"fit-{_KEY}/ensemble.toml", *self._counts, *self._survey(form), *effort]
        return _step(
            "fit", [[*calibrate, "--out", f"fit-{_KEY}"], [*forecast, "--out", f"forecast-{_KEY}"]], self.look
        )

    @property
    def before_the_fit(self) -> Scenario:
        """The city, from the start that suits the counts."""
        try:
            start = self.start
        except InputError:
            start = self.span["start"]
        return self.city_scenario.model_copy(update={"start": start})

    def _survey(self, form: Mapping[str, str]) -> list[str]:
        texts = [form.get(f"survey_{own}", "") for own in ("share", "low", "high")]
        if not (any(texts) or form.get("survey_date")):
            return []
        date = entries.date(
            form.get("survey_date", ""), msg("The survey's date"), self.start, self.span["last"]
        )
        labels = (
            msg("The share with antibodies"),
            msg("The interval's low end"),
            msg("The interval's high end"),
        )
        shares = [
            entries.share(*own) for own in zip(texts, labels[: 3 if any(texts[1:]) else 1], strict=False)
        ]
        return ["--serosurvey", f"{date}={','.join(map(str, shares))}"]

    def _sample(self) -> dict[str, int]:
        city = self.city_scenario.city
        return (
            {"city.scale": math.ceil(city.population / _SAMPLE)}
            if city.scale == 1 and city.population > _SAMPLE
            else {}
        )

    @cached_property
    def is_fitted(self) -> bool:
        """Whether the entries as they stand have a finished fit."""
        try:
            return self.is_done(self.fit)
        except InputError:
            return False

    @cached_property
    def _base_file(self) -> str:
        return (
            f"{self.fit.folder('forecast')}/ensemble.toml" if self.is_fitted and self.fit else self._city_file
        )

    @cached_property
    def base(self) -> Scenario:
        """What the policies are put on: the fit if there is one, or else the city."""
        return _scenario_in(self.workspace.folder / self._base_file)

    @property
    def since(self) -> int:
        """The first day on which a policy can act: the one after any data."""
        last = self.base.fitted.last_day
        return 0 if last is None else self.base.day_number(last) + 1

    @property
    def policies_page(self) -> str:
        """Policies have dates, so those entered for another first day are kept apart."""
        return f"policies {self.base.date_of(self.since)}"  # untranslated: a key

    @property
    def usual_weeks(self) -> int:
        """A city with no past needs time for its epidemic."""
        return USUAL_WEEKS if self.since else 26

    @cached_property
    def compare(self) -> Step | None:
        """A scenario for each policy, and `abm compare` on them."""
        if not self.is_done(self.city) or not (form := self.form(self.policies_page)):
            return None
        weeks = entries.whole(form.get("weeks", ""), msg("The number of weeks"), 4, MOST_WEEKS)
        names = [" ".join(form.get(f"{at}.name", "").split()) for at in range(1, policy_count(form) + 1)]
        if not all(names) or len(set(names)) < len(names):
            raise InputError(msg("Give each policy a name of its own."))
        shared = {"name": self.base.name, "days": self.since + 7 * weeks} | (
            {} if self.is_fitted else self._sample()
        )
        commands, seen = [], dict[str, str]()
        for at, name in enumerate(names, 1):
            try:
                values = switches.settings_of(form, f"{at}.", self.base, self.since)
            except InputError as error:
                raise InputError(name + ": " + str(error)) from None
            if (twin := seen.setdefault(str(values), name)) != name:
                raise InputError(
                    msg(
                        "“{one}” and “{other}” have the same switches. Change one of them.",
                        one=twin,
                        other=name,
                    )
                )
            action = dated_action(values, self.base.model_copy(update={"days": shared["days"]}), self.since)
            commands.append(
                [
                    "city",
                    self._base_file,
                    *_sets(shared | action),
                    "--out",
                    f"policy{at}-{_KEY}",
                    "--overwrite",
                ]
            )
        files = [f"policy{at}-{_KEY}/scenario.toml" for at in range(1, len(names) + 1)]
        named = [word for name in names for word in ("--name", name)]
        return _step("compare", [*commands, ["compare", *files, *named, "--out", f"compared-{_KEY}"]])

    def to_repeat(self, language: str) -> list[Sequence[str]]:
        """Every command, from the analyst's files to the brief. `compare` must be done."""
        assert self.city and self.compare
        fit = self.fit if self.is_fitted else None
        brief = ["brief", self.compare.folder("compared"), "--out", "brief-again.html"]
        brief += ["--calibration", fit.folder("fit"), "--forecast", fit.folder("forecast")] if fit else []
        commands = [*self.city.commands, *(fit.commands if fit else ()), *self.compare.commands, brief]
        return [["abm", *own, "--language", language] for own in commands]


def policy_count(form: Mapping[str, str]) -> int:
    """Of those in the form."""
    text = form.get("count", "")
    return int(text) if text in map(str, range(FEWEST_POLICIES, MOST_POLICIES + 1)) else FEWEST_POLICIES


def _own_numbers(form: Mapping[str, str]) -> dict[str, Any]:
    values: dict[str, Any] = {"name": form.get("name") or "My city"}  # untranslated: reports translate it
    if text := form.get("population"):
        values["city.population"] = entries.whole(text, label_of("city.population"), 100, _MOST_PEOPLE)
    for name, low, high in (("size_km2", 0.01, 100_000), ("inhabitants_per_house", 1, 30)):
        if text := form.get(name):
            values[f"city.{name}"] = entries.decimal(text, label_of(f"city.{name}"), low, high)
    if form.get("disease") in PRESETS:
        values["disease.preset"] = form["disease"]
    return values
