"""Feeds a reader damaged input, under caps on time and memory. It prints all but results and InputErrors.

python -m tests.support.fuzz COUNT [FIRST_SEED] [READER ...]
"""

import faulthandler
import io
import json
import random
import re
import resource
import shutil
import signal
import sys
import tempfile
import traceback
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import pandas as pd

import abm
from abm.app.analysis.plan import Plan
from abm.app.analysis.switches import settings_of
from abm.app.analysis.workspace import Workspace
from abm.execution.cells import with_values
from abm.experiments.values import read_vary
from abm.inference.observations import first_look, observe
from abm.inference.serosurveys import read_serosurveys
from abm.reports.saving import report_of
from abm.scenario.files import builtin_scenarios, parse_assignment, read_scenario
from abm.scenario.settings import SETTINGS
from abm.translation import speaking

SECONDS, BYTES = 20, 6 << 30
SAMPLES = Path(__file__).parents[1] / "samples"
NUMBERS = ["0", "1", "-1", "0.5", "2", "7", "99", "1e-320", "1e-9", "1e9", "1e308", "1e999", "nan", "-inf"]
NUMBERS += [
    "9" * 25,
    "9" * 5000,
    "0001-01-01",
    "9999-12-31",
    "2020-02-30",
    "2020-03-05",
    "12:30:00",
    "²",
    "٣",
]
WORDS = [
    "",
    '""',
    "true",
    "none",
    "log",
    "[]",
    "[[]]",
    "[0, 0]",
    "{}",
    "{a=1}",
    "[" * 3000,
    '"\\u0000"',
    "Total",
]
WORDS += [*",;:=.\"'[]\n\t\0%+-", "1,5", "1.000", "80+", "5-2", "a" * 3000, "\ufeff", "1/13/20", "2020-W60"]
CASES = "fecha;casos;muertes\n" + "".join(f"{day}/03/2020;{day * 3};{day // 9}\n" for day in range(5, 25))
WEEKS = "date,new_deaths,new_cases,new_admissions\n" + "".join(
    f"{day:%Y-%m-%d},{n * (9 - n) // 4},{n * (9 - n) * 3},{n * (9 - n) // 2}\n"
    for n, day in enumerate(pd.date_range("2020-03-07", periods=9, freq="7D"))
)
MOBILITY = "sub_region_1,date,parks,workplaces,retail_and_recreation\n" + "".join(
    f"Alto,2020-03-{day:02},{-5 * day},{-3 * day},{4 - day}\n" for day in range(1, 15)
)
PEOPLE = "id,j,i,age,sex,district,stay,died\n" + "".join(
    f"{n},{n % 7},{n % 5},{20 + n * 3},{'FM'[n % 2]},{'abcde'[n % 5]},{n % 6},{int(n % 3 == 0)}\n"
    for n in range(16)
)
SHAPES = [
    {"properties": {"name": name, "jobs": 5}, "geometry": {"type": "Polygon", "coordinates": [ring]}}
    for name, ring in (
        ("Alto", [[0, 0], [0.01, 0], [0, 0.01]]),
        ("Bajo", [[0.01, 0.01], [0.01, 0], [0, 0.01]]),
    )
]
CITY_FILES = [
    ("map", json.dumps({"type": "FeatureCollection", "features": SHAPES})),
    ("districts", "code,jobs,household size,over_65_share,poverty\n11,50,3.1,0.1,0.2\n12,9,2.5,0.2,0.4\n"),
    ("ages", "district,age,people\nAlto,0-59,30\nAlto,60+,5\nBajo,0-59,20\nBajo,60+,9\n"),
    ("flows", "origin,destination,purpose,trips\nAlto,Bajo,work,5\nBajo,Bajo,work,3\nAlto,Alto,study,2\n"),
    ("flows", "home,Alto,Bajo\nAlto,5,3\nBajo,2,7\n"),
    ("measures", "measure,district,start,end\nmasks,,2020-03-02,\ncurfew,Alto,2020-03-03 22:00,2020-03-20\n"),
    ("measures", "district,date,step\nAlto,2020-03-02,1\nAlto,2020-03-14,2\nBajo,2020-03-05,1\n"),
    ("measures", "Date,C1_School closing,C1_Flag,C6_Stay at home\n20200302,3,1,0\n20200305,2,0,2\n"),
]
TABLES = [
    (CASES, abm.read_cases),
    ("place,3/1/20,3/2/20,3/13/20,3/14/20\nCuba,1,2,4,8\n", abm.read_cases),
    ("id,fecha,edad\n1,2020-03-01,30\n2,2020-03-04,41\n3,2020-03-04,50\n", abm.read_cases),
    ("year,week,cases\n2020,10,3\n2020,11,9\n2020,12,20\n2020,13,41\n", abm.read_cases),
    ("age,men,women\n0-19,30,29\n20-59,50,52\n60+,9,12\n", lambda path: run(abm.read_city(ages=path))),
    ("size,count\n1,20\n2-3,50\n4+,30\n", lambda path: run(abm.read_city(households=path))),
    (
        "name,population,poverty,lon,lat\na,9,0.2,-74.1,4.6\nb,7,0.5,-74.2,4.7\n",
        lambda path: run(abm.read_city(districts=path)),
    ),
    ("district,population,cases,deaths\na,900,20,1\nb,700,55,4\nc,80,3,0\n", abm.study_indicators),
    *((PEOPLE, own) for own in (abm.study_indicators, abm.study_markers, abm.read_network)),
    (PEOPLE, lambda path: abm.study_survey(path, repeats=2, columns={"outcome": "died"})),
]


def token(rng):
    return rng.choice(rng.choice([NUMBERS, NUMBERS, WORDS]))


def garbled(text, rng, pattern=r"[\w.+-]+|.|\n"):
    parts = re.findall(pattern, text)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at = rng.choice([n for n, own in enumerate(parts) if own[:1].isdigit() or rng.random() < 0.2] or [0])
        parts[at : at + rng.choice([1, 1, 1, 0, 9])] = [token(rng)]
    return "".join(parts)


def damaged(content, rng):
    at = rng.randrange(len(content))
    return content[:at] + rng.choice([b"\xff" * 4, b"\0" * 4, rng.randbytes(4)]) + content[at + 4 :]


def run(overrides, source="town"):
    """Whatever is accepted must also run."""
    scenario = read_scenario(source, {"city.population": 300, "days": 70, **overrides})
    if scenario.city.population <= 2000 and scenario.disease.r0 is None:
        model = abm.CityModel(scenario)
        for _ in range(min(scenario.days, 8)):
            model.step()
        model.results()


def scenario_file(rng, path):
    text = re.sub(r"#.*", "", rng.choice(list(builtin_scenarios().values())).read_text(encoding="utf-8"))
    path.write_text(garbled(text, rng), encoding=rng.choice(["utf-8", "utf-16"]))
    read_scenario(path)
    run({"city.scale": 1, "disease.initial_infections": 9}, path)


def assignment(rng, _):
    key, value = parse_assignment(f"{rng.choice(list(SETTINGS))}={token(rng)}")
    switch = f"{key.rpartition('.')[0]}.enabled"
    run(
        {switch: True, key: value} if switch in SETTINGS else {key: value}, rng.choice(["town", "everything"])
    )


def varied(rng, _):
    text = rng.choice(",:").join(token(rng) for _ in range(rng.randint(1, 3)))
    for key, own in read_vary({rng.choice(list(SETTINGS)): text}).items():
        for value in own[:3] if isinstance(own, list) else map(own.at, (0, 0.5, 1)):
            with_values(read_scenario({}), {key: value})


def table(rng, path):
    text, read = rng.choice(TABLES)
    content = garbled(text, rng).encode(rng.choice(["utf-8", "utf-16", "cp1252"]), "replace")
    if rng.random() < 0.15:
        pd.read_csv(io.StringIO(text), sep=None, engine="python").to_excel(
            path.with_suffix(".xlsx"), index=False
        )
        content = repacked(path.with_suffix(".xlsx"), rng, "xl/worksheets/sheet1.xml")
    path.write_bytes(damaged(content, rng) if rng.random() < 0.1 else content)
    read(path)


def city_file(rng, path):
    """A map, or a table that is joined to districts."""
    kind, text = rng.choice(CITY_FILES)
    path.write_text(garbled(text, rng), encoding="utf-8")
    districts = pd.DataFrame({"name": ["Alto", "Bajo"], "code": [11, 12], "population": [900, 700]})
    if kind == "measures":
        city = read_scenario(abm.read_city(districts=districts))
        run({}, abm.with_measures(city, path, in_force="1" if "step" in text else None).scenario)
    else:
        given = (
            {"districts": [districts, path]} if kind == "districts" else {"districts": districts, kind: path}
        )
        run(abm.read_city(**given) | {"city.population": 300, "city.size_km2": 1})


def repacked(path, rng, *likely):
    """With one member changed, and the archive's own checksums right."""
    packed = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(packed, "w") as new:
        chosen = rng.choice(rng.choice([likely, old.namelist()]))
        for name in old.namelist():
            content = old.read(name)
            if name == chosen:
                content = damaged(content, rng) if name.endswith(".npy") else garbled(content.decode(), rng)
            new.writestr(name, content)
    return packed.getvalue()


def checkpoint(rng, path):
    path.write_bytes(
        repacked(
            SAMPLES / f"format-{rng.choice([1, 2])}/checkpoints/replicate-0-day-160.abm",
            rng,
            "checkpoint.json",
            "scenario.toml",
        )
    )
    abm.CityModel.load(path).fork({"days": 165}).run(line_list=True)


def mobility(rng, path):
    path.write_text(garbled(MOBILITY, rng), encoding="utf-8")
    run({}, abm.with_mobility("town", path).scenario)


def counts_to_fit(rng, path):
    """With a survey of antibodies, as a calibration and `--observed` read them."""
    survey = "2020-04-01=0.07,0.05,0.09"
    path.write_text(garbled(WEEKS, rng) if (of_table := rng.random() < 0.7) else WEEKS, encoding="utf-8")
    town = read_scenario("town", {"city.population": 300, "days": 70})
    read_serosurveys(survey if of_table else garbled(survey, rng, r"[\w.-]+|."), town)
    first_look(path, None, {}, None, None)
    observe(path, None, town, None, None, {})
    abm.with_observed(abm.load_results(SAMPLES / "format-1"), path)


def stored_folder(rng, path):
    """One file of a run or an experiment of format 2 is damaged. What opens must also give its report."""
    kind, folder = rng.choice(["districts", "compare", "calibration"]), path.with_name("stored")
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(SAMPLES / "format-2" / kind, folder)
    texts = sorted(own for own in folder.iterdir() if own.suffix in (".json", ".csv", ".toml"))
    file = rng.choice(rng.choice([texts, [own for own in texts if own.suffix == ".json"]]))
    file.write_text(garbled(file.read_text(encoding="utf-8"), rng), encoding="utf-8")
    with speaking("es"):
        report_of((abm.load_results if kind == "districts" else abm.load_experiment)(folder))


def analysts_entries(rng, path):
    """One field of the analyst's forms."""
    workspace = Workspace(path.with_name("analysis"))
    city = {"name": "A", "population": "900", "size_km2": "1,5", "inhabitants_per_house": "3"}
    policy = {"entered": "yes", "masks.on": "on", "masks.first": "2020-03-05", "masks.last": "2020-04-01"}
    policy |= {"masks.obey": "60", "gatherings.on": "on", "gatherings.obey": "50", "gatherings.term": "10"}
    form = rng.choice([city, policy])
    form[rng.choice(list(form))] = token(rng)
    workspace.forms["city"] = city
    assert Plan(workspace).city or not city["population"]
    run(settings_of(policy, "", read_scenario("town"), 0))


READERS = {
    own.__name__: own
    for own in (
        *(scenario_file, assignment, varied, table, city_file, checkpoint),
        *(mobility, counts_to_fit, stored_folder, analysts_entries),
    )
}


class Hang(BaseException):
    """No reader catches it."""


def hang(*_):
    raise Hang


def main(count, first=0, *readers):
    abm.run(read_scenario("everything", {"city.population": 300}))  # Compiling is not under the caps.
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (BYTES, BYTES))
    signal.signal(signal.SIGALRM, hang)
    faulthandler.enable()
    warnings.simplefilter("ignore")
    ends = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for name in readers or READERS:
            for seed in range(int(first), int(first) + int(count)):
                signal.alarm(SECONDS)
                try:
                    READERS[name](random.Random(seed), Path(folder, "input"))
                    ends[f"{name} read"] += 1
                except abm.InputError:
                    ends[f"{name} refused"] += 1
                except (Exception, Hang) as error:
                    own = [
                        one
                        for one in traceback.extract_tb(error.__traceback__)
                        if "site-packages" not in one.filename
                    ]
                    print(f"{name} {seed}: {own[-1].filename}:{own[-1].lineno} {error!r:.150}", flush=True)
    signal.alarm(0)
    print(json.dumps(ends))


if __name__ == "__main__":
    main(*sys.argv[1:])
