"""A row that may be a total by chance draws a question, and each answer is obeyed."""

import pandas as pd
import pytest

import abm
from tests.support.suggestions import answers


def written(folder, text):
    (path := folder / "comunas.csv").write_text(text.replace(" ", "\n"))
    return path


def test_both_answers_about_a_doubtful_total_work_when_typed(tmp_path):
    path = written(tmp_path, "comuna,población Alta,31 Baja,52 Honda,83 Loma,17")
    found = answers("inspect", path)
    assert set(found) == {"--totals comuna=Honda", "--totals none"}
    assert "100 in all" in found["--totals comuna=Honda"]
    assert "183 in all" in found["--totals none"]


def test_a_total_is_named_by_all_its_labels_if_no_one_of_them_tells_it_apart(tmp_path):
    rows = "Norte,Alta,31 Norte,Baja,52 Norte,Centro,83 Sur,Centro,17 Sur,Loma,9"
    found = answers("inspect", written(tmp_path, f"region,comuna,población {rows}"))
    assert "109 in all" in found["--totals Norte Centro"]
    assert "192 in all" in found["--totals none"]
    assert "Centro (Norte), Centro (Sur)" in found["--totals none"]


def test_a_misspelled_total_is_searched_for_and_not_added(tmp_path):
    path = written(tmp_path, "comuna,población Alta,41250 Baja,30871 Honda,22319 Villanorte,94440")
    shown = str(abm.inspect_table(path, totals="Vilanorte"))
    assert "No row is named by 'Vilanorte'" in shown
    assert "94,440 in all" in shown


@pytest.mark.parametrize("first", [True, False])
def test_the_only_regions_subtotal_and_the_equal_grand_total_are_both_left_out(first):
    places = {"Alta": [120, 143, 171, 166, 190], "Baja": [31, 52, 47, 75, 58]}
    total = [sum(own) for own in zip(*places.values(), strict=True)]
    totals = {"Norte": total, "Chile": total}
    rows = totals | places if first else places | totals
    table = pd.DataFrame(rows, pd.date_range("2020-04-01", periods=5, name="fecha"))
    long = table.melt(var_name="lugar", value_name="casos nuevos", ignore_index=False).reset_index()
    assert abm.read_cases(long, repeated="sum").series["new_cases"].tolist() == total
