"""Every line of the summary that ends a run is true of the runs in its daily.csv."""

import re

import pandas as pd
import pytest

from tests.support.command import command


def outcomes_in(folder):
    runs = pd.read_csv(folder / "daily.csv").groupby("replicate")
    totals, last = runs.sum(numeric_only=True), runs.last()
    return pd.DataFrame(
        {
            "Infections": totals["new_infections"],
            "Share infected": totals["new_infections"] / 30,
            "Admissions": totals["new_hospitalized"],
            "Deaths": last["dead"],
            "Most in hospital at once": runs["hospitalized"].max(),
            "Day of most new infections": runs["new_infections"].agg(lambda own: own.argmax()),
            "Expected admissions": last["expected_admitted"],
            "Expected deaths": last["expected_dead"],
            "Person-days confined": totals["confined_days"],
            "Work days lost": totals["work_days_lost"],
            "Days of income lost": totals["income_lost"],
            "School days lost": totals["school_days_lost"],
            "Bed-days": totals["bed_days"],
        }
    )


def cells_of(printed):
    """The title of its table, its label, its column and its lines."""
    for heading, body in re.findall(r"\n( \w.*)\n ─+ *\n((?: .*\S.*\n)+)", printed):
        title, *columns = re.finditer(r"\S+(?: \S+)*", heading)
        for row in re.split(r"\n(?= \S)", body.rstrip()):
            label = re.match(r" (\S+(?: \S+)*)", row)[1]
            lines = (" " * (len(label) + 1) + row[len(label) + 1 :]).split("\n")
            for start, column in zip([0, *(own.end() for own in columns)], columns, strict=False):
                texts = [text for line in lines if (text := line[start : column.end()].strip())]
                if texts:
                    yield title[0], label, column[0], texts


def numbers(text):
    return [float(own.replace(",", "")) for own in re.findall(r"-?\d[\d,.]*", text)]


@pytest.mark.parametrize("start", [[], ["disease.initial_infections=2", "disease.imports_per_day=0"]])
def test_each_median_range_group_count_and_mean_is_that_of_the_runs(start, elsewhere, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    settings = [part for own in ("city.population=3000", *start) for part in ("--set", own)]
    printed = command(
        "run", "lockdown", "--baseline", "--replicates", 10, "--days", 200, *settings, "--out", "run"
    ).stdout
    own, without = outcomes_in(elsewhere / "run"), outcomes_in(elsewhere / "run" / "baseline")
    columns = {"This scenario": own, "No rule": without, "Averted": without - own, "Added": own - without}
    cells = list(cells_of(printed))
    assert len(cells) == 43
    assert not start or any("runs:" in texts[0] for *_, texts in cells)
    for title, label, column, (first, *rest) in cells:
        if label == "Died out early":
            daily = pd.read_csv(elsewhere / "run" / ("baseline" * (column == "No rule")) / "daily.csv")
            gone = daily.query("day == 199").loc[:, "exposed":"symptomatic"].sum(axis=1).to_numpy() == 0
            assert first == f"{(gone & (columns[column]['Share infected'] < 25)).sum()} of 10 runs"
            continue
        runs = columns[column][label].sort_values()

        def ends(part):
            return pytest.approx(
                [part.min(), part.max()], rel=0.05 * (part.abs().min() < 1) + 0.005, abs=0.051
            )

        if first.endswith(":"):
            lower = int(numbers(first)[0])
            assert numbers(rest[1]) == [10 - lower]
            for text, part in ((rest[0], runs[:lower]), (rest[2], runs[lower:])):
                assert [numbers(text)[0], numbers(text)[-1]] == ends(part)
        elif title == "What one run may do":
            assert numbers(first)[0] == pytest.approx(runs.median(), rel=0.005, abs=0.051)
            assert not rest or numbers(rest[0]) == ends(runs)
        elif rest:
            low, high = numbers(rest[0])
            assert low <= runs.mean() <= high
            if first == "no detectable effect":
                assert low <= 0 <= high
            else:
                assert numbers(first)[0] == pytest.approx(runs.mean(), abs=(high - low) / 20)
        else:
            assert runs.tolist() == pytest.approx(numbers(first) * 10)
