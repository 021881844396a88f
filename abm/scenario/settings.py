"""The scenario: every setting of a run, each declared once with its default, range, unit and description."""

import datetime as dt
import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import Field, field_validator, model_validator

from abm.scenario.behavior import LEVELS, BehaviorSettings, CautionSettings
from abm.scenario.city import USUAL_DENSITY_PER_KM2, CitySettings
from abm.scenario.disease import DiseaseSettings, FirstCasesSettings, Variant
from abm.scenario.district_spells import districts_on
from abm.scenario.fields import (
    MAX_DAYS,
    CommaSeparated,
    Date,
    Day,
    Section,
    Weight,
    Whole,
    fixed,
    note_of,
    setting,
    walk,
)
from abm.scenario.fitted import FittedSettings
from abm.scenario.formats import with_defaults_of_format
from abm.scenario.health import (
    Campaign,
    HospitalsSettings,
    TestingSettings,
    TracingSettings,
    VaccinationSettings,
)
from abm.scenario.measures import MEASURE_NAMES, MeasuresSettings
from abm.scenario.money import CostsSettings, EconomySettings, GovernmentSettings, TransfersSettings
from abm.scenario.people import DeprivationSettings, PeopleSettings
from abm.scenario.places import PlacesSettings
from abm.scenario.rules import RULE_NAMES, Dated, RulesSettings
from abm.translation import msg
from abm.version import FORMAT

MAX_RUNS = 1_000_000
MAX_CHANGES = 10_000
MAX_VARIANTS = MAX_CAMPAIGNS = 15
ORIGINAL = "original"
_D = TypeVar("_D", bound=Dated)

RULE_KEYS = {name: f"rules.{name}" for name in RULE_NAMES} | {
    name: f"measures.{name}" for name in MEASURE_NAMES
}
"""Where each rule and measure is among the settings."""
PROGRAMS = ("testing", "tracing", "vaccination", "transfers")
Policy = Literal["rules", "measures", "testing", "tracing", "vaccination", "transfers", "caution"]


def flatten(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as dotted keys. A table that is one setting's value stays whole."""
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, Mapping) and not value and declared_key(f"{prefix}{key}") == "campaigns.NAME":
            flat[f"{prefix}{key}.enabled"] = True  # It has all the defaults.
        elif isinstance(value, Mapping) and declared_key(f"{prefix}{key}") not in _LEAVES:
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


class Change(Section):
    """Settings that take new values from a day on."""

    day: Day
    set: dict[str, Any]

    @field_validator("set")
    @classmethod
    def _use_dotted_keys(cls, values: dict[str, Any]) -> dict[str, Any]:
        return flatten(values)


class Scenario(Section):
    """All the settings of a run. Make one with `abm.load_scenario`, which also derives one from another."""

    format: Whole = setting(FORMAT, "Version of the file format.", 1, FORMAT)
    name: str = setting("Town", "Title of the report. Left out of a file: the file's name.", max_length=200)
    description: str = setting("", "A few lines under the title.", max_length=5000)
    start: Date = setting(dt.date(2020, 3, 1), "The date of day 0. It decides which days are weekends.")
    days: Whole = setting(180, "Length of the run: days 0 to `days` - 1.", 1, MAX_DAYS, unit="days")
    seed: Whole = setting(1, "Fixes the city, and with the replicate's number the epidemic.", 0, 2**63 - 1)
    replicates: Whole = setting(1, "Epidemics to run in that city.", 1, MAX_RUNS)
    baseline_without: Annotated[tuple[Policy, ...], CommaSeparated] = setting(
        ("rules", "measures"), "What `--baseline` leaves out.", min_length=1
    )
    city: CitySettings = CitySettings()
    people: PeopleSettings = PeopleSettings()
    deprivation: DeprivationSettings = DeprivationSettings()
    behavior: BehaviorSettings = BehaviorSettings()
    caution: CautionSettings = CautionSettings()
    places: PlacesSettings = Field(default_factory=lambda: PlacesSettings.model_validate({}))
    disease: DiseaseSettings = Field(default_factory=lambda: DiseaseSettings.model_validate({}))
    first_cases: FirstCasesSettings = FirstCasesSettings()
    variants: dict[str, Variant] = setting({}, "Tables named `[variants.NAME]`.", max_length=MAX_VARIANTS)
    rules: RulesSettings = RulesSettings()
    measures: MeasuresSettings = MeasuresSettings()
    government: GovernmentSettings = GovernmentSettings()
    testing: TestingSettings = TestingSettings()
    tracing: TracingSettings = TracingSettings()
    hospitals: HospitalsSettings = HospitalsSettings()
    vaccination: VaccinationSettings = VaccinationSettings()
    campaigns: dict[str, Campaign] = setting(
        {},
        "Tables named `[campaigns.NAME]`, for more vaccines. Each takes the settings of `[vaccination]`, is "
        "enabled unless it says otherwise, and does not change during a run.",
        max_length=MAX_CAMPAIGNS,
    )
    costs: CostsSettings = CostsSettings()
    economy: EconomySettings = EconomySettings()
    transfers: TransfersSettings = TransfersSettings()
    fitted: FittedSettings = FittedSettings()
    changes: tuple[Change, ...] = setting(
        (),
        "Tables of `day` (a number or a date) and `set` (dotted keys and their new values).",
        max_length=MAX_CHANGES,
    )

    ensemble: tuple[dict[str, Any], ...] = setting(
        (),
        "Tables named `[[ensemble]]`, of dotted keys and values, as `abm calibrate` writes them. Each "
        "replicate takes the next, and intervals then span them.",
        max_length=2000,
    )

    assumptions: dict[str, tuple[Weight, Weight]] = setting(
        {},
        "Dotted keys, each with the low and the high end of a range from which every replicate draws its own "
        "value. For a list of values, the range is of a factor on all of them. `--assumptions` fills it in.",
        max_length=500,
    )

    @model_validator(mode="wrap")
    @classmethod
    def _keep_the_defaults_of_its_format(cls, data: Any, validate: Any) -> Any:
        if not isinstance(data, dict):
            return validate(data)
        filled, added = with_defaults_of_format(data)
        scenario = validate(filled)
        for section, _, name in (key.rpartition(".") for key in added):  # They do not count as given.
            (scenario.value(section) if section else scenario).model_fields_set.discard(name)
        return scenario

    @field_validator("assumptions", mode="before")
    @classmethod
    def _have_dotted_keys(cls, ranges: Any) -> Any:
        return flatten(ranges) if isinstance(ranges, dict) else ranges

    @field_validator("ensemble")
    @classmethod
    def _use_dotted_keys(cls, members: tuple[dict[str, Any], ...]) -> tuple[dict[str, Any], ...]:
        return tuple(map(flatten, members))

    @field_validator("variants", "campaigns")
    @classmethod
    def _have_plain_names(cls, tables: dict[str, Any]) -> dict[str, Any]:
        # The names head columns, so none may read as a formula or as a missing value.
        for name in tables:
            if not re.fullmatch(r"[a-z][a-z0-9_]{0,29}", name) or name in (
                ORIGINAL,
                "nan",
                "null",
                "true",
                "false",
            ):
                raise ValueError(
                    msg("each needs a lowercase name like delta or ba_2, not {name!r}", name=name[:40])
                )
        return tables

    def __hash__(self) -> int:
        return hash((self.seed, self.city, self.disease))

    def value(self, key: str) -> Any:
        """The value of a setting, by dotted key."""
        if key.startswith(f"{CAPACITY}."):
            return self.rules.closed_places.limits.get(key.removeprefix(f"{CAPACITY}."), 1.0)
        part: Any = self
        for name in key.split("."):
            part = part[name] if type(part) is dict else getattr(part, name)
        return part

    def day_number(self, day: int | dt.date) -> int:
        """The number of a day that may be given as a date. It is negative before the start."""
        return (day - self.start).days if isinstance(day, dt.date) else day

    def date_of(self, day: int) -> dt.date:
        """The date of a day number."""
        return self.start + dt.timedelta(day)

    def days_between(self, first: int | dt.date, last: int | dt.date | None = None) -> range:
        """Those of the run, with both ends."""
        stop = self.days if last is None else self.day_number(last) + 1
        return range(max(self.day_number(first), 0), min(stop, self.days))

    def spells_of(self, rule: Dated) -> list[range]:
        """A rule's periods within the run and between its first and last day: in order, and each apart.

        If it has no day, one empty range stands where its days would be.
        """
        bounds, spells = self.days_between(rule.first_day, rule.last_day), list[range]()
        listed = [self.days_between(*own) for days in rule.spell_lists.values() for own in days]
        for own in sorted(listed or [bounds], key=lambda own: own.start):
            if not (own := range(max(own.start, bounds.start), min(own.stop, bounds.stop))):
                continue
            if spells and own.start <= spells[-1].stop:
                own = range(spells[-1].start, max(own.stop, spells.pop().stop))
            spells.append(own)
        return spells or [range(bounds.start, bounds.start) if listed else bounds]

    def is_due(self, rule: Dated, day: int) -> bool:
        """Whether a rule or a program is switched on, and the day is one of its days."""
        return self.terms_on(rule, day) is not None

    def terms_on(self, rule: _D, day: int) -> _D | None:
        """A rule with the `districts` that it binds on a day. None unless it is due."""
        if not rule.enabled or day not in self.days_between(rule.first_day, rule.last_day):
            return None
        local = getattr(rule, "district_spells", ())
        if not (rule.spells or local) or any(day in self.days_between(*own) for own in rule.spells):
            return rule
        bound = local and districts_on(day, local, self.start, self.city.district_names)
        return rule.with_checked("districts", bound) if bound else None

    def per_100k(self, rate: float) -> int:
        """A number per 100,000 people, as a whole number among those simulated."""
        return round(self.in_simulated(rate))

    def in_simulated(self, per_100k: float) -> float:
        """The same, not rounded."""
        return per_100k * self.city.simulated / 100_000

    def as_built(self) -> "Scenario":
        """With its city's sample in place of its city."""
        return self if self.city.scale == 1 else self.model_copy(update={"city": self.city.sample()})

    @property
    def arrivals(self) -> list[tuple[str, Variant]]:
        """The variants in order of arrival. The engine numbers them from 1, after the original virus."""
        return sorted(self.variants.items(), key=lambda item: (self.day_number(item[1].first_day), item[0]))

    @property
    def all_campaigns(self) -> dict[str, VaccinationSettings]:
        """By dotted key, in the order in which they give doses, which numbers their vaccines."""
        return {"vaccination": self.vaccination} | {
            f"campaigns.{name}": own for name, own in sorted(self.campaigns.items())
        }

    @property
    def dated_or_fitted(self) -> set[str]:
        """The keys that a change or a member of the ensemble sets, without their days."""
        tables = (*(change.set for change in self.changes), *self.ensemble)
        return {key.partition("@")[0] for table in tables for key in table}

    @property
    def is_cautious(self) -> bool:
        """Whether `caution` or `fitted.closeness` has any level but 1, on any day."""
        levels = (*(getattr(self.caution, name) for name in (*LEVELS, "closeness")), *self.fitted.closeness)
        dated = (key.startswith(("caution.", "fitted.closeness")) for key in self.dated_or_fitted)
        return any(own != 1 for own in levels) or any(dated)

    @property
    def has_members(self) -> bool:
        """Whether replicates differ in their settings, and not only in their luck."""
        return bool(self.ensemble or self.assumptions)

    @property
    def doubted(self) -> str:
        """Which settings those are, in words."""
        if self.ensemble:
            return msg("calibrated and assumed") if self.assumptions else msg("calibrated")
        return msg("assumed") if self.assumptions else ""

    @property
    def transit_lines(self) -> int:
        """The number of lines of public transport among those simulated. They count as indoor places."""
        riders = round(self.people.transit_riders * self.city.simulated) * (self.city.n_closed_places > 0)
        return -(-riders // self.places.transit.room_size)

    @property
    def house_floor_scale(self) -> float:
        """Floor area of houses, relative to a city of the usual density."""
        land = USUAL_DENSITY_PER_KM2 * self.city.area_km2 / self.city.population
        return float(land**self.places.density_elasticity)

    @property
    def closed_floor_scale(self) -> float:
        """Floor area in closed places, relative to a city of the usual density and number of them."""
        return self.house_floor_scale * self.city.n_closed_places / self.city.usual_closed_places


SETTINGS = dict(walk(Scenario)) | dict(walk(Variant, "variants.NAME."))
SETTINGS |= {key: fixed(field) for key, field in walk(Campaign, "campaigns.NAME.")}
"""Every setting's declaration, by dotted key."""
SECTIONS = {key.rsplit(".", depth)[0] for key in SETTINGS for depth in range(1, key.count(".") + 1)}
"""The keys of the tables that hold them."""
LIVE = frozenset(key for key, field in SETTINGS.items() if note_of(field).live)
"""The settings that can change during a run."""
CAPACITY = "rules.closed_places.capacity"
_LEAVES = SETTINGS.keys() - {"variants", "campaigns"}


def declared_key(key: str) -> str:
    """The key under which a setting is declared: with NAME for a table's name, and no @DAY or kind."""
    key = key.partition("@")[0]
    return (
        CAPACITY
        if key.startswith(f"{CAPACITY}.")
        else re.sub(r"^(variants|campaigns)\.[^.]+", r"\1.NAME", key)
    )
