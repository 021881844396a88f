"""The docs' commands run as written and in order, with flags added that make them small."""

import shlex
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import psutil
import pytest

import abm
from tests.support.command import command
from tests.support.experiments import wait_until
from tests.support.fits import counts
from tests.support.pages import PAGES, blocks
from tests.support.processes import end, family_of
from tests.support.reference import reference_path

pytestmark = pytest.mark.usefixtures("elsewhere")
FEW = "--replicates 2 --set city.population=1000"


def lines_of(block):
    return [shlex.split(line, comments=True) for line in block.replace("\\\n", " ").splitlines()]


def follow(block, **smaller):
    """Run the block's `abm` commands, each with the flags given under its name."""
    for _, *words in (line for line in lines_of(block) if line[0] == "abm"):
        if ">" in words:
            Path(words[-1]).write_text(command(*words[:-2]).stdout, encoding="utf-8")
        else:
            command(*words, *smaller.get(words[0], "").split())


def reports():
    return {path.parent.name.partition("-")[0] for path in Path().glob("**/report.html")}


def append(path, text):
    with Path(path).open("a", encoding="utf-8") as file:
        file.write(f"\n{text}")


def test_no_page_has_commands_that_are_left_out():
    with_commands = {page for page in PAGES if any("abm " in block for block in blocks(page, "sh"))}
    here = Path(__file__).read_text(encoding="utf-8")
    # The browser's tests run `abm app`.
    assert {page for page in with_commands if f'blocks("{page}"' not in here} == {"dashboard.md"}


def test_the_readme():
    for block in blocks("README.md", "sh")[:-1]:
        follow(
            block,
            run=f"{FEW} --days 70",
            rules=f"{FEW} --days 25",
            sweep=f"{FEW} --days 45",
            fit="--starts 1",
            study="--repeats 2 --size 50 --days 20 --set city.population=500",
        )
    assert reports() == {"my_city", "strict_enforced", "lockdown", "town_run", "study"}


def test_the_readmes_guide_and_the_pages_on_calibration_and_forecasts():
    counts()[["date", "new_deaths"]].to_csv("deaths.csv", index=False)
    few = "--waves 1 --samples 2 --members 10 --workers 1"
    smaller = {"city": "--set city.population=12000", "calibrate": few, "forecast": few}
    follow(blocks("README.md", "sh")[-1], **smaller, compare="--replicates 3 --workers 1")
    assert reports() == {"my_fit", "today", "masks", "schools", "masks_or_schools"}
    assert "lists no rule" in Path("my_fit/report.html").read_text(encoding="utf-8")
    assert set(abm.load_experiment("masks_or_schools").runs["scenario"]) == {"masks", "schools"}
    follow(*blocks("calibration.md", "sh"), calibrate=f"{few} --overwrite")
    follow("".join(blocks("forecasting.md", "sh")), forecast=f"{few} --overwrite")
    assert "compliance = 60" in Path("masks/report.html").read_text(encoding="utf-8")
    assert len(pd.read_csv("past/scores.csv")) == 3


def test_from_five_numbers_and_a_case_file_to_a_choice_of_rules():
    describe, calibrate, compare, rank, *_, detail = blocks("cities.md", "sh")
    done, believed = blocks("cities.md", "toml")
    follow(describe, city="--set city.scale=20 --days 130")
    append("my_city/scenario.toml", done)
    command("run", "my_city", "--days", 70, "--out", "truth")
    daily = pd.read_csv("truth/daily.csv")
    daily[["date"]].assign(cases=daily["new_symptomatic"] // 2).to_csv("cases.csv", index=False)
    follow(calibrate, calibrate="--counts new --waves 1 --members 10 --workers 1")
    follow(compare, run="--replicates 2", compare="--replicates 2")
    shutil.copy("my_fit/ensemble.toml", "five.toml")
    for name in ("essential_only", "one_per_house", "isolate_infected", "open_places"):
        append("five.toml", believed.replace("one_per_house", name))
    follow(rank, rules="--replicates 1 --days 40")
    assert reports() == {"truth", "my_fit", "what_it_did", "against_longer", "all_five"}
    assert len(pd.read_csv("all_five/combinations.csv")) == 32

    pd.DataFrame({"age": ["0-39", "40-79", "80+"], "people": [60, 37, 3]}).to_excel("ages.xlsx", index=False)
    Path("homes.csv").write_text("size,houses\n1,2\n2-3,4\n4+,4", encoding="utf-8")
    Path("districts.csv").write_text("name,population\nNorth,20000\nSouth,40000", encoding="utf-8")
    follow(detail)
    assert "North" in Path("my_detailed_city/scenario.toml").read_text(encoding="utf-8")


def test_from_downloaded_files_to_a_map_of_results():
    files = {
        "comunas.geojson": "comunas_urban.geojson",
        "comunas.csv": "comunas.csv",
        "ages.csv": "ages_2017.csv",
    }
    files |= {"commuting.csv": "commuting_2012.csv", "quarantines.csv": "quarantines_2020.csv"}
    for name, published in files.items():
        shutil.copy(reference_path(f"geo/santiago_{published}"), name)
    build, add, run = blocks("cities.md", "sh")[4:7]
    follow(build + add)
    for name in files:
        Path(name).unlink()
    follow(run, run="--replicates 1 --days 30 --set city.scale=200")
    assert "Ñuñoa" in Path("where_and_who/report.html").read_text(encoding="utf-8")
    assert pd.read_csv("where_and_who/daily_by_district.csv")["name"].nunique() == 34


def test_a_brief_and_a_run_in_spanish():
    follow(*blocks("reports.md", "sh"), compare=f"{FEW} --days 40")
    follow(blocks("guia.md", "sh")[-1], run=f"{FEW} --days 40")
    (report,) = Path("runs").glob("*/report.html")
    for page in (Path("resumen.html"), report):
        assert "Límites de estas cifras" in page.read_text(encoding="utf-8")


def test_resuming():
    follow(*blocks("checkpoints.md", "sh"), run=FEW)
    assert "masks" in set(abm.load_results("masks").rule_days["rule"])


def test_the_frontier():
    follow(*blocks("experiments.md", "sh"), frontier=f"{FEW} --days 50 --budget 5 --fresh-replicates 2")
    assert reports() == {"protect_intensive_care", "strict_enforced"}


def test_the_fit_of_panama():
    shutil.copy(reference_path("as-published/covid_panama_new.csv"), ".")
    follow(*blocks("equations.md", "sh"))
    (summary,) = Path().glob("runs/*/fit.json")
    assert pd.read_json(summary, typ="series")["r0"] == pytest.approx(2.87, abs=0.005)


def test_the_survey():
    shutil.copy(reference_path("survey_nhanes_2011_adults.csv"), "NHANES.csv")
    follow(*blocks("studies.md", "sh"), study="--repeats 20")
    assert len(reports()) == 1


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return str(server.getsockname()[1])


def listening_at(process):
    sockets = [own for member in family_of(process) for own in member.net_connections()]
    return {own.laddr.ip for own in sockets if own.status == psutil.CONN_LISTEN}


def test_the_cluster_runs_a_sweep_and_listens_on_this_machine_alone():
    block = blocks("many_runs.md", "sh")[0].replace("8786", free_port()).replace("8787", free_port())
    with ExitStack() as stack:
        servers = []
        for line in lines_of(block.replace("--nworkers auto", "--nworkers 1"))[:2]:
            servers.append(stack.enter_context(subprocess.Popen([sys.executable, "-m", *line])))
            stack.callback(end, servers[-1])
        wait_until(lambda: listening_at(servers[0]))
        follow(block, sweep=f"{FEW} --days 50")
        assert [listening_at(server) for server in servers] == [{"127.0.0.1"}] * 2
    assert reports() == {"compliance_and_timing"}


def test_upgrading_a_file_and_reading_mobility():
    Path("old.toml").write_text("format = 1\n", encoding="utf-8")
    follow(*blocks("upgrading.md", "sh"))
    assert "format = 2" in Path("new.toml").read_text(encoding="utf-8")
    google = {"sub_region_1": "Bogota", "date": pd.date_range("2020-03-15", periods=7), "parks": -90}
    pd.DataFrame(google).to_csv("google.csv", index=False)
    follow(*blocks("people.md", "sh"))
    assert "caution.open" in Path("careful/scenario.toml").read_text(encoding="utf-8")
