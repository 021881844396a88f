"""Settings of the city and its districts."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from abm.scenario.districts import MAX_DISTRICTS, MAX_KM, Flows, Outline
from abm.scenario.fields import ASSUMED, Number, Probability, Section, Weight, Whole, setting, share
from abm.translation import Message, msg

MAX_POPULATION = 50_000_000
MAX_AGE = 99
ADULT_AGE = 18
RETIREMENT_AGE = 65
USUAL_DENSITY_PER_KM2 = 5000
USUAL_PEOPLE_PER_CLOSED_PLACE = 50
USUAL_FREE_AREA = 0.15
MAX_HOUSE_SIZE = 60
DISTRICT_LISTS = tuple(
    f"district_{name}"
    for name in (
        *("names", "populations", "deprivation", "x_km", "y_km", "codes", "area_km2", "outlines", "ages"),
        *("household_size", "jobs", "work_flows", "school_flows"),
    )
)
"""The settings with a value for each district."""
# untranslated: the reference manual
_SURVEY = "Santiago's travel survey of 2012"
_Name = Annotated[str, Field(max_length=100)]


def _by_district(what: str) -> Any:
    return setting((), f"For each district: {what}", max_length=MAX_DISTRICTS)


# untranslated: the reference manual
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
        "Mean household size. Left out beside `household_sizes` or `district_household_size`: their mean.",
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
        MAX_DISTRICTS,
    )
    district_names: tuple[_Name, ...] = _by_district(
        "its name. Put neighbors next to each other in the list."
    )
    district_codes: tuple[_Name, ...] = _by_district("its official code, by which `abm city` joins tables.")
    district_populations: tuple[Annotated[Weight, Field(gt=0)], ...] = _by_district(
        "its people, as a count or a share."
    )
    district_deprivation: tuple[Probability, ...] = _by_district(
        "its deprivation from 0 to 1, in place of `inequality`."
    )
    deprivation_spread: Number | None = share(
        None,
        "Stretches `district_deprivation` around a half, until districts differ as much as generated ones of "
        "this `inequality`. So any index can be used. Left out: the values count as they are.",
    )
    district_household_size: tuple[Annotated[Number, Field(ge=1, le=30)], ...] = _by_district(
        "its mean household size. All are scaled alike, if need be, to meet `inhabitants_per_house`."
    )
    district_ages: tuple[Annotated[tuple[Weight, ...], Field(max_length=MAX_AGE + 2)], ...] = _by_district(
        "its people in each of `district_age_bands`, as counts or shares. All are shifted alike, if need be, "
        "to meet `age_pyramid`."
    )
    district_age_bands: tuple[Annotated[Whole, Field(ge=0, le=MAX_AGE + 1)], ...] = setting(
        (),
        "The first age of each band of `district_ages`, like `[0, 15, 65]`. The last has no end.",
        max_length=MAX_AGE + 2,
    )
    district_x_km: tuple[Number, ...] = _by_district("how far east its center lies.")
    district_y_km: tuple[Number, ...] = _by_district("how far north.")
    district_area_km2: tuple[Annotated[Number, Field(gt=0, le=1e7)], ...] = _by_district(
        "its built-up area, which gives the length of trips within it and the size of its cell on the map."
    )
    district_outlines: tuple[Outline, ...] = _by_district(
        'its corners in km, like `"0,0 2.5,0 2.5,1.8"`, with `;` before a further part or a hole.'
    )
    district_jobs: tuple[Weight, ...] = _by_district(
        "the people who work there, as a count or a share. Left out: jobs are where people live."
    )
    district_work_flows: tuple[Flows, ...] = _by_district(
        'where its people work, as pairs of a district\'s number and a count: `"0:620 3:45"`. With `""`, '
        "they go by distance and jobs."
    )
    district_school_flows: tuple[Flows, ...] = _by_district("where its people study, in the same way.")
    travel: Literal["map", "list"] = setting(
        "map",
        "How people choose places. On the `map`, they go by the districts' centers, jobs and flows, if any "
        "are given. Otherwise they prefer districts that are near theirs in the `list`.",
    )
    work_distance_km: Number = setting(
        6.2,
        "Each such distance between centers makes a job 2.7 times less attractive.",
        0.1,
        MAX_KM,
        unit="km",
        source=_SURVEY,
    )
    school_distance_km: Number = setting(
        1.5, "The same, for a school.", 0.1, MAX_KM, unit="km", source=_SURVEY
    )
    inequality: Number = share(
        0.5,
        "How much districts differ in deprivation; at 0 all are alike. Deprived ones have larger households, "
        "more chronic illness, and what `[deprivation]` sets.",
        source=ASSUMED,
    )
    age_pyramid: tuple[Weight, ...] = setting(
        (14.6, 16.0, 17.4, 15.3, 12.7, 10.9, 7.4, 3.9, 1.9),
        "Counts or shares of people in age bands from birth. A last band that starts at 60 or later is "
        "open-ended. Left out beside `district_ages`: their sum.",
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
    def _take_defaults_from_the_detail(cls, data: Any, validate: Any) -> Any:
        city = validate(data)
        defaults = city.implied_defaults() if isinstance(data, dict) else {}
        if "age_pyramid" in defaults and data.keys() & {"age_pyramid", "age_band_years"}:
            del defaults["age_pyramid"], defaults["age_band_years"]
        return cls._with_defaults(data, defaults, validate) if defaults else city

    def implied_defaults(self) -> dict[str, Any]:
        """The whole city's figures that its lists give. Lists that do not fit together are refused later."""
        found: dict[str, Any] = {}
        sizes, people = self.household_sizes, self.district_shares() if self.district_ages else np.ones(0)
        if sizes and sum(sizes) > 0:
            mean = sum(size * houses for size, houses in enumerate(sizes, 1)) / sum(sizes)
            found["inhabitants_per_house"] = round(mean, 6)
        elif (own := self.district_household_size) and len(own) == len(shares := self.district_shares()):
            found["inhabitants_per_house"] = round(1 / float((shares / own).sum()), 6)
        if len(people) == len(self.district_ages) > 0 and self.ages_fit_their_bands and any(self.age_pyramid):
            found |= {"age_pyramid": (people @ self.district_age_shares()).tolist(), "age_band_years": 1}
        return found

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
    def is_generated(self) -> bool:
        """Whether nothing is given of single districts, so that they stand for no real ones."""
        return not any(getattr(self, name) for name in DISTRICT_LISTS)

    @property
    def has_travel_data(self) -> bool:
        """Whether the districts have centers, jobs or flows, which `travel = "map"` follows."""
        flows = self.district_work_flows or self.district_school_flows
        return bool(self.district_x_km or self.district_jobs or flows)

    @property
    def district_labels(self) -> tuple[str, ...]:
        """What the tables of results call each district, in any language."""
        unnamed = "Generated district" if self.is_generated else "District"
        names = self.district_names or ("",) * self.n_districts
        return tuple(" ".join(own.split()) or f"{unnamed} {at}" for at, own in enumerate(names))

    def district_in_words(self, at: int) -> str:
        """One of `district_labels`, as a message."""
        if self.district_names and (name := " ".join(self.district_names[at].split())):
            return Message(name)
        if self.is_generated:
            return msg("Generated district {number}", number=at)
        return msg("District {number}", number=at)

    def district_shares(self) -> NDArray[np.float64]:
        """Each district's share of the people, as far as it is given."""
        people = np.array(self.district_populations or (1.0,) * self.n_districts)
        return np.asarray(people / people.sum())

    @property
    def ages_fit_their_bands(self) -> bool:
        """Whether `district_age_bands` rise from 0, and each district has people in as many."""
        bands = self.district_age_bands
        return (
            bands[:1] == (0,)
            and list(bands) == sorted(set(bands))
            and all(len(own) == len(bands) and any(own) for own in self.district_ages)
        )

    def district_age_shares(self) -> NDArray[np.float64]:
        """District and age in years → its share of the district. The pyramid gives each band its shape."""
        bands = np.minimum(self.district_age_bands, MAX_AGE)
        of_age = np.searchsorted(self.district_age_bands, np.arange(MAX_AGE + 1), side="right") - 1
        shape = np.array(self.age_shares()) + 1e-12
        people = np.zeros((len(self.district_ages), len(bands)))
        np.add.at(people.T, of_age[bands], np.array(self.district_ages).T)
        people = people[:, of_age] * shape / np.bincount(of_age, shape)[of_age]
        return np.asarray(people / people.sum(axis=1, keepdims=True))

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
