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
    """The title of its table, its label, its column and its text."""
    for title, heading, body in re.findall(r"\n(\w.*)\n *\n( \w.*)\n ─+ *\n((?: .*\S.*\n)+)", printed):
        _, *columns = re.finditer(r"\S+(?: \S+)*", heading)
        for row in body.splitlines():
            label = re.match(r" (\S+(?: \S+)*)", row)[1]
            for start, column in zip(
                [len(label) + 1, *(own.end() for own in columns)], columns, strict=False
            ):
                if text := row[start : column.end()].strip():
                    yield title, label, column[0], text


def numbers(text, falls=False):
    """A word such as "fewer" gives the sign of the figures before it. With none, `falls` does."""
    found = []
    for figures, word in re.findall(r"(.+?)(fewer|lower|more|higher|$)", text):
        sign = -1 if word in ("fewer", "lower") or (falls and not word) else 1
        found += [sign * float(own.replace(",", "")) for own in re.findall(r"\d[\d,.]*", figures)]
    return found


@pytest.mark.parametrize("start", [[], ["disease.initial_infections=2", "disease.imports_per_day=0"]])
def test_each_median_range_group_count_and_mean_is_that_of_the_runs(start, elsewhere, monkeypatch):
    monkeypatch.setenv("COLUMNS", "250")
    settings = [part for own in ("city.population=3000", *start) for part in ("--set", own)]
    printed = command(
        "run", "lockdown", "--baseline", "--replicates", 10, "--days", 200, *settings, "--out", "run"
    ).stdout
    own, without = outcomes_in(elsewhere / "run"), outcomes_in(elsewhere / "run" / "baseline")
    columns = {"This scenario": own, "No rule": without, "Change": own - without}
    cells = list(cells_of(printed))
    assert len(cells) == 46
    assert not start or any("runs:" in text for *_, text in cells)
    for title, label, column, text in cells:
        first, _, rest = text.partition(" (")
        within = sorted(numbers(rest, falls=first.endswith(("fewer", "lower"))))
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

        if ": " in text:
            (lower, low), (upper, high) = (own.split(": ") for own in text.split("; "))
            count = int(numbers(lower)[0])
            assert numbers(upper) == [10 - count]
            for figures, part in ((low, runs[:count]), (high, runs[count:])):
                assert [min(numbers(figures)), max(numbers(figures))] == ends(part)
        elif first == "no change":
            assert not runs.any()
        elif title == "What one run may do":
            assert numbers(first)[0] == pytest.approx(runs.median(), rel=0.005, abs=0.051)
            assert not rest or within == ends(runs)
        elif rest:
            low, high = within
            assert low <= runs.mean() <= high
            if first == "no detectable effect":
                assert low <= 0 <= high
            else:
                assert numbers(first)[0] == pytest.approx(runs.mean(), rel=0.005, abs=(high - low) / 20)
        else:
            assert runs.tolist() == pytest.approx(numbers(first) * 10)
