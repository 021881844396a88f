"""Settings of the city and its districts."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from abm.errors import InputError, suggest
from abm.scenario.fields import ASSUMED, Number, Probability, Section, Weight, Whole, setting, share
from abm.text import folded

MAX_POPULATION = 50_000_000
MAX_AGE = 99
ADULT_AGE = 18
RETIREMENT_AGE = 65
USUAL_DENSITY_PER_KM2 = 5000
USUAL_PEOPLE_PER_CLOSED_PLACE = 50
USUAL_FREE_AREA = 0.15
MAX_HOUSE_SIZE = 60
DISTRICT_LISTS = tuple(f"district_{name}" for name in ("names", "populations", "deprivation", "x_km", "y_km"))


def district_numbers(districts: Iterable[Any], names: tuple[str, ...]) -> list[Any]:
    """Districts with each name turned into its number. Case and accents count only to tell two apart."""
    return [_number_of(own, names) if isinstance(own, str) else own for own in districts]


@lru_cache(maxsize=4096)
def _number_of(name: str, names: tuple[str, ...]) -> int:
    found = [at for at, own in enumerate(names) if own == name] or [
        at for at, own in enumerate(names) if folded(own).split() == folded(name).split()
    ]
    if len(found) == 1:
        return found[0]
    if found:
        mend = f"districts {found[0]} and {found[1]} are both called that. Give the number."
    elif names:
        mend = f"no district is called that. {suggest(name, names)}"
    else:
        mend = "the districts have no names. Give numbers, without quotes, or set city.district_names."
    raise InputError(f'districts has "{name[:100]}", but {mend}')


def _by_district(what: str) -> Any:
    return setting(
        (),
        f"For each district, with neighbors next to each other in the list: {what[0].lower()}{what[1:]}",
        max_length=1000,
    )


class CitySettings(Section):
    """The five numbers that build a city, and optional detail."""

    population: Whole = setting(20_000, "Inhabitants.", 1, MAX_POPULATION, unit="people")
    size_km2: Number | None = setting(
        None,
        "Built-up area, free area included and countryside not. Left out: 5,000 people per km².",
        1e-6,
        1e6,
        unit="km²",
    )
    inhabitants_per_house: Number = setting(
        3.2,
        "Mean household size. Left out beside `household_sizes`: their mean.",
        1,
        30,
        unit="people",
        source="within 2.7 to 3.7, five Latin American countries (UN DESA 2022)",
    )
    closed_places: Whole | None = setting(
        None,
        "Workplaces, schools, shops, leisure places and hospitals. Fewer are more crowded; with 0 nobody "
        "works or goes to school. Left out: one per 50 people.",
        0,
        MAX_POPULATION,
        unit="places",
    )
    free_area: Number = share(
        USUAL_FREE_AREA,
        "Part of the area that is parks, squares and streets. Less is more crowded; with 0 there are no "
        "open places.",
        source=ASSUMED,
    )
    scale: Whole = setting(
        1,
        "People that each simulated person stands for. Above 1, a smaller city of the same kind is run, and "
        "its counts are multiplied.",
        1,
        100_000,
    )
    districts: Whole | None = setting(
        None,
        "Districts, of equal numbers of houses. Left out: those of the lists below; or 8, or 16 from "
        "200,000 people.",
        1,
        1000,
    )
    district_names: tuple[Annotated[str, Field(max_length=100)], ...] = _by_district("Its name.")
    district_populations: tuple[Annotated[Weight, Field(gt=0)], ...] = _by_district(
        "Its people, as a count or a share."
    )
    district_deprivation: tuple[Probability, ...] = _by_district(
        "Its deprivation from 0 to 1, in place of `inequality`."
    )
    district_x_km: tuple[Number, ...] = _by_district("How far east it lies, for the map.")
    district_y_km: tuple[Number, ...] = _by_district("How far north.")
    inequality: Number = share(
        0.5,
        "How much districts differ in deprivation; at 0 all are alike. Deprived ones have larger households, "
        "more chronic illness, and what `[deprivation]` sets.",
        source=ASSUMED,
    )
    age_pyramid: tuple[Weight, ...] = setting(
        (14.6, 16.0, 17.4, 15.3, 12.7, 10.9, 7.4, 3.9, 1.9),
        "Counts or shares of people in age bands from birth. A last band that starts at 60 or later is "
        "open-ended.",
        source="Colombia 2020 (UN World Population Prospects 2019)",
        min_length=1,
        max_length=MAX_AGE + 2,
    )
    age_band_years: Whole = setting(10, "Width of the bands of `age_pyramid`.", 1, 50, unit="years")
    household_sizes: tuple[Weight, ...] | None = setting(
        None,
        "Counts or shares of houses with 1, 2, 3... people, shifted if need be to meet "
        "`inhabitants_per_house`. Left out: one plus a Poisson number.",
        min_length=1,
        max_length=MAX_HOUSE_SIZE,
    )

    @model_validator(mode="wrap")
    @classmethod
    def _take_mean_of_household_sizes(cls, data: Any, validate: Any) -> Any:
        city = validate(data)
        sizes = city.household_sizes
        if isinstance(data, dict) and sizes and sum(sizes) > 0:
            mean = sum(size * houses for size, houses in enumerate(sizes, 1)) / sum(sizes)
            return cls._with_defaults(data, {"inhabitants_per_house": round(mean, 6)}, validate)
        return city

    @property
    def area_km2(self) -> float:
        """`size_km2`, or what follows from the population."""
        return self.population / USUAL_DENSITY_PER_KM2 if self.size_km2 is None else self.size_km2

    @property
    def usual_closed_places(self) -> int:
        """The number at which closed places have their stated floor area a person."""
        return max(round(self.population / USUAL_PEOPLE_PER_CLOSED_PLACE), 5)

    @property
    def n_closed_places(self) -> int:
        """`closed_places`, or what follows from the population."""
        return self.usual_closed_places if self.closed_places is None else self.closed_places

    @property
    def n_houses(self) -> int:
        """The number of houses, and of families."""
        return max(round(self.population / self.inhabitants_per_house), 1)

    @property
    def n_districts(self) -> int:
        """`districts`, or what follows from the population."""
        listed = max(len(getattr(self, name)) for name in DISTRICT_LISTS)
        houses = max(round(self.simulated / self.inhabitants_per_house), 1)
        return self.districts or listed or min(8 if self.population < 200_000 else 16, houses)

    @property
    def simulated(self) -> int:
        """The number of people that are simulated."""
        return self.population // self.scale

    def sample(self) -> Self:
        """The city that is built: this one, or with a scale a smaller one of its density and crowding."""
        if self.scale == 1:
            return self
        part, places = self.simulated / self.population, self.closed_places
        own = {"population": self.simulated, "scale": 1, "districts": self.n_districts}
        return self.model_copy(
            update=own
            | {
                "size_km2": self.size_km2 and self.size_km2 * part,
                "closed_places": places and max(round(places * part), 1),
            }
        )

    def age_shares(self) -> list[float]:
        """The share of people of each age in years, as the pyramid has it."""
        people = [0.0] * (MAX_AGE + 1)
        for band, weight in enumerate(self.age_pyramid):
            first = band * self.age_band_years
            if band == len(self.age_pyramid) - 1 and first >= 60:
                # An assumed thinning of the oldest band, by a tenth a year.
                within = {age: 0.9 ** (age - first) for age in range(first, max(first, MAX_AGE) + 1)}
            else:
                within = dict.fromkeys(range(first, first + self.age_band_years), 1.0)
            whole = sum(within.values())
            for age, part in within.items():
                people[min(age, MAX_AGE)] += weight / sum(self.age_pyramid) * part / whole
        return people
