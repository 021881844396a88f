"""Known figures, written in random layouts, are read rightly or refused. They are never read wrongly."""

import datetime as dt
import os
from itertools import count

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm

EXAMPLES = int(os.environ.get("ABM_LAYOUTS", "60"))
CALLED = [
    "Total",
    "TOTAL NACIONAL",
    "Chile",
    "Zz",
    "",
    "All",
    "{region}",
    "Total {region}",
    "Región de {region}",
]
PLACES = [
    "Todos Santos",
    "All Saints",
    "Suma Paz",
    "Soma",
    "Alta",
    "La Loma",
    "Nacional Park",
    "Ñuñoa",
    "Baja",
    "Honda",
]
layouts = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 10**6),
        "sizes": st.lists(st.integers(1, 3), min_size=1, max_size=3).filter(lambda own: sum(own) > 1),
        "subtotal": st.none() | st.sampled_from(CALLED),
        "total": st.none() | st.sampled_from(CALLED[:6]),
        "first": st.booleans(),
        "with_region": st.booleans(),
        "unknown": st.booleans(),
    }
)
outcomes = {}


def with_totals(layout, draw):
    """The places' figures, and rows of region, name and figures with totals among them."""
    places, rows, numbers = [], [], count()
    for number, size in enumerate(layout["sizes"]):
        region = ["Norte", "Sur", "Este"][number]
        own = [(region, PLACES[next(numbers)], draw()) for _ in range(size)]
        places += own
        if layout["subtotal"] is not None:
            total = [(region, layout["subtotal"].format(region=region), sum(one[2] for one in own))]
            own = total + own if layout["first"] else own + total
        rows += own
    if layout["total"] is not None:
        total = [(layout["total"], layout["total"], sum(one[2] for one in places))]
        rows = total + rows if layout["first"] else rows + total
    return places, rows


def read_or_none(name, function, table, path, **options):
    table.to_csv(path, index=False)
    try:
        found = function(path, **options)
    except abm.InputError:
        found = None
    outcomes.setdefault(name, []).append(found is not None)
    return found


def with_enough_read(share):
    """A reader that refused everything would be right too."""

    def decorate(test):
        def checked(tmp_path):
            outcomes.clear()
            test(tmp_path / "table.csv")
            assert all(np.mean(own) > share for own in outcomes.values()), {
                key: np.mean(own) for key, own in outcomes.items()
            }

        return checked

    return decorate


@with_enough_read(0.6)
@settings(max_examples=EXAMPLES)
@given(
    layout=layouts,
    shape=st.sampled_from(["long", "wide", "by case"]),
    cumulative=st.booleans(),
    shuffled=st.booleans(),
    level=st.sampled_from([0.3, 3, 300]),
    blank=st.booleans(),
    first=st.sampled_from([dt.date(2020, 3, 13), dt.date(2020, 12, 20)]),
)
def test_series(path, layout, shape, cumulative, shuffled, level, blank, first):
    rng, dates = np.random.default_rng(layout["seed"]), pd.date_range(first, periods=24)
    level = min(level, 3) if shape == "by case" else level
    places, rows = with_totals(layout, lambda: rng.poisson(level * rng.uniform(0.3, 3), len(dates)))
    true, name = pd.Series(sum(own[2] for own in places), dates), "new_deaths"
    rows = [rows[at] for at in rng.permutation(len(rows))] if shuffled else rows
    labels = ["region", "comuna"][not layout["with_region"] :]
    if shape == "by case":
        people = [(region, place, day) for region, place, own in places for day in dates.repeat(own)]
        table = pd.DataFrame(people, columns=["region", "comuna", "fecha de muerte"]).sample(
            frac=1, random_state=rng
        )
        table, options = table.assign(edad=rng.integers(0, 99, len(table))), {}
    else:
        table = pd.DataFrame([own[2] for own in rows], columns=dates.strftime("%Y-%m-%d"), dtype="Int64")
        if cumulative:
            table, true, name = table.cumsum(axis=1), true.cumsum(), "deaths"
        if blank:
            table.iloc[rng.integers(len(table)), rng.integers(len(dates))] = pd.NA
        table = pd.concat(
            [pd.DataFrame([own[:2] for own in rows], columns=["region", "comuna"]), table], axis=1
        )
        if layout["unknown"]:
            table.loc[len(table)] = ["Norte", "Desconocido", *[pd.NA] * 20, 0, 0, 0, 0]
        table = table.drop(columns=["region"] * (not layout["with_region"]))
        options = {"repeated": "sum", "counts": "cumulative" if cumulative else "new"}
        table = table.melt(labels, var_name="fecha", value_name="fallecidos") if shape == "long" else table
    cases = read_or_none(shape, abm.read_cases, table, path.with_stem("fallecidos"), **options)
    if cases:
        found = cases.series[name].dropna()
        assert found.to_dict() == true[found.index].to_dict()
        assert "new_cases" not in cases.series
        assert len(found) >= (true > 0).sum() - blank


@with_enough_read(0.6)
@settings(max_examples=EXAMPLES)
@given(layout=layouts, years=st.sampled_from(["one", "rows", "columns"]), chosen=st.booleans())
def test_districts(path, layout, years, chosen):
    rng = np.random.default_rng(layout["seed"])
    places, rows = with_totals(layout, lambda: rng.integers(1000, 200_000, 2))
    tables = [
        pd.DataFrame([(*own[:2], own[2][at]) for own in rows], columns=["region", "comuna", "población"])
        for at in (0, 1)
    ]
    table = {
        "one": tables[1],
        "rows": pd.concat([own.assign(año=year) for own, year in zip(tables, (2010, 2020), strict=True)]),
        "columns": tables[0]
        .rename(columns={"población": "Población 2010"})
        .assign(**{"Población 2020": tables[1]["población"]}),
    }[years].drop(columns=["region"] * (not layout["with_region"]))
    where = ["2020"] * (chosen and years != "one")
    name = "districts" if years == "one" or chosen else "no year"
    found = read_or_none(name, lambda own: abm.read_city(districts=own, where=where), table, path)
    assert not (found and name == "no year")
    outcomes.pop("no year", None)
    if found:
        assert found["city.district_populations"] == [own[2][1] for own in places]


@with_enough_read(0.8)
@settings(max_examples=EXAMPLES)
@given(
    seed=st.integers(0, 10**6),
    width=st.sampled_from([1, 5, 10, 20]),
    form=st.sampled_from(["{}-{}", "De {} a {} años", "{} to {}"]),
    shape=st.sampled_from(["sexes down", "sexes across", "ages across", "by person"]),
    both=st.none() | st.sampled_from(["Total", "Ambos sexos", "Zz"]),
    all_ages=st.none() | st.sampled_from(["Total", "Todas las edades", "Villanorte", "0 y más"]),
    children=st.booleans(),
    years=st.booleans(),
)
def test_ages(path, seed, width, form, shape, both, all_ages, children, years):
    rng, firsts = np.random.default_rng(seed), range(0, 81, width)
    bands = [str(own) if width == 1 else form.format(own, own + width - 1) for own in firsts[:-1]]
    bands.append("80 y más")
    tables = []
    for year in (2010, 2020)[not years :]:
        people = pd.DataFrame(
            rng.integers(1, 9 if shape == "by person" else 50_000, (len(bands), 2)),
            bands,
            ["Hombres", "Mujeres"],
        )
        true = people.sum(axis=1).tolist()
        if shape == "by person":
            table = pd.DataFrame({"edad": np.repeat(bands, true), "año": year}).sample(
                frac=1, random_state=rng
            )
            tables.append(
                table.assign(sexo=rng.integers(1, 3, len(table)), ingreso=rng.integers(0, 9999, len(table)))
            )
            continue
        if children and width < 20:
            people.loc[form.format(0, 19)] = people[: 20 // width].sum()
        if all_ages:
            people.loc[all_ages] = people[: len(bands)].sum()
        if both:
            people[both] = people.sum(axis=1)
        long = people.rename_axis(index="edad", columns="sexo").stack().rename("población")
        table = {
            "sexes down": long.reset_index(),
            "sexes across": people.rename_axis("edad").reset_index(),
            "ages across": long.set_axis([f"{sex}_{band}" for band, sex in long.index])
            .to_frame()
            .T.assign(comuna="Alta"),
        }[shape]
        tables.append(table.assign(año=year))
    table = pd.concat(tables)
    assert not (years and read_or_none("no year", lambda own: abm.read_city(ages=own), table, path))
    outcomes.pop("no year", None)
    if found := read_or_none(shape, lambda own: abm.read_city(ages=own, where="año=2020"), table, path):
        assert found == {"city.age_pyramid": true, "city.age_band_years": width}


@with_enough_read(0.8)
@settings(max_examples=EXAMPLES)
@given(
    seed=st.integers(0, 10**6),
    shape=st.sampled_from(
        ["counts", "people counted", "across", "by household", "by person", "by person with size"]
    ),
    total=st.none() | st.sampled_from(["Total", "Villanorte"]),
)
def test_households(path, seed, shape, total):
    rng = np.random.default_rng(seed)
    true = pd.Series(rng.integers(1, 40, 6), range(1, 7))
    sizes = rng.permutation(np.repeat(true.index, true))
    people = pd.DataFrame(
        {"id_hogar": np.arange(len(sizes)).repeat(sizes) + 101, "tamaño": sizes.repeat(sizes)}
    )
    people["edad"] = rng.integers(0, 90, len(people))
    counts = pd.DataFrame({"tamaño": true.index, "hogares": true, "población": true * true.index})
    if total:
        counts = pd.concat([counts, counts.sum().to_frame().T.assign(tamaño=total)])
    table = {
        "counts": counts,
        "people counted": counts.drop(columns="hogares"),
        "across": pd.DataFrame(
            {"comuna": "Alta", **{f"{size} personas": [own] for size, own in true.items()}}
        ),
        "by household": pd.DataFrame({"folio": np.arange(len(sizes)), "tamaño": sizes}),
        "by person": people.drop(columns="tamaño"),
        "by person with size": people.drop(columns="id_hogar"),
    }[shape]
    if found := read_or_none(shape, lambda own: abm.read_city(households=own), table, path):
        assert found["city.household_sizes"] == pytest.approx(true.tolist())
