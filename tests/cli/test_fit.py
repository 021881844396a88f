import json

import pandas as pd
import pytest

import abm
from tests.support.command import command
from tests.support.reference import reference_path
from tests.support.scenarios import small

pytestmark = pytest.mark.usefixtures("elsewhere")


def summary_in(folder):
    return json.loads((folder / "fit.json").read_text(encoding="utf-8"), parse_constant=pytest.fail)


def test_the_published_spanish_file_gives_the_fit_of_panama_and_says_how_it_was_read(elsewhere):
    done = command(
        *(
            "fit",
            reference_path("as-published/covid_panama_new.csv"),
            "--model",
            "seirqdp",
            "--preset",
            "published",
        ),
        *("--series", "active=casos_activos", "--free", "alpha,beta,initial_E", "--population", "4.135.104"),
        *("--from", "2020-03-09", "--to", "2020-05-06", "--horizon", 7, "--backtests", 2, "--out", "panama"),
    )
    summary, curves = (
        summary_in(elsewhere / "panama"),
        pd.read_csv("panama/curves.csv").query("series == 'active'"),
    )
    assert (summary["format"], summary["model"], summary["errors"]) == (
        2,
        "seirqdp",
        {"active": summary["error"]},
    )
    assert (summary["error"], summary["r0"]) == pytest.approx((0.03221, 2.87), rel=0.001)
    past = curves[~curves["forecast"]]
    assert (past["residual"].pow(2).sum() / past["observed"].pow(2).sum()) ** 0.5 == pytest.approx(
        summary["error"]
    )
    assert curves["date"].iloc[[0, -1]].tolist() == ["2020-03-09", "2020-05-13"]
    assert "'casos_activos' is active" in done.stdout
    assert "Repeat the last value" in done.stdout


def test_all_models_are_ranked_on_a_run_folder_and_neither_result_is_overwritten(elsewhere):
    abm.save_results(abm.run(small(), 3), "town")
    assert "Rank" in command("fit", "town", "--model", "all", "--starts", 1).stdout
    summary = summary_in(elsewhere / "runs" / "town-fit")
    assert [own["model"] for own in summary["ranking"]] == list(summary["fits"])
    assert len(summary["fits"]) == 7
    assert summary["model"] == pd.read_csv("runs/town-fit/ranking.csv")["model"][0]
    assert "--overwrite" in command("fit", "town", "--out", "runs/town-fit", status=2).stderr
    assert "holds a run" in command("fit", "town", "--out", "town", "--overwrite", status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.csv"], "cannot be read"),
        (["cases.csv", "--population", "20.000"], "plain whole number"),
        (["cases.csv", "--population", 900, "--model", "sir", "--bounds", "beta=0,1:2"], "decimal point"),
    ],
)
def test_bad_input_is_status_2_and_a_message_and_leaves_no_result(arguments, words, elsewhere):
    (elsewhere / "cases.csv").write_text("day,active\n0,1\n1,3\n2,4", encoding="utf-8")
    assert words in command("fit", *arguments, status=2).stderr
    assert not list(elsewhere.glob("runs/*"))


def test_the_published_two_state_presets_get_their_verdict():
    assert command("equations", "two-state").stdout.count("stability unstable") == 2
