"""However a table is written, it gives the series of the clean one, or a message that names the cause."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

import abm
from tests.support.reference import reference_path

DATES = [dt.date(2020, 3, 1) + dt.timedelta(day) for day in range(40)]
NEW = np.random.default_rng(0).poisson(1 + 400 * np.sin(np.linspace(0, 3, 40)) ** 2) + 1
DEATHS = np.random.default_rng(1).poisson(NEW / 40)
CLEAN = pd.DataFrame(
    {"confirmed": NEW.cumsum(), "deaths": DEATHS.cumsum()}, pd.to_datetime(DATES), dtype=float
)
SPANISH = ["marzo", "abril"]
DATE_FORMS = [
    *(
        lambda date, form=form: date.strftime(form)
        for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%Y%m%d")
    ),
    *(
        lambda date, form=form: date.strftime(form)
        for form in ("%d-%b-%y", "%A, %B %d, %Y", "%Y-%m-%dT18:00:00Z")
    ),
    lambda date: f"{date.day} de {SPANISH[date.month - 3]} de 2020",
    lambda date: f"{date.month}/{date.day}/2020 12:00:00 AM",
    lambda date: str((date - dt.date(1899, 12, 30)).days),
]
NUMBER_FORMS = [
    str,
    "{:,}".format,
    "{:.2f}".format,
    lambda number: f"{number:,}".replace(",", "."),
    lambda number: f"{number:,}".replace(",", " "),
    lambda number: f"{number:,}".replace(",", ".") + ",0",
]
HEADERS = [
    ("date", "cases", "deaths"),
    ("FECHA", "Casos confirmados", "Fallecidos"),
    ("Data", "Número de casos", "Óbitos"),
    ("dateRep", " casos ", "Defunciones"),
]


@pytest.fixture
def read(tmp_path):
    def read_text(text, name="cases.csv", encoding="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return abm.read_cases(tmp_path / name, **options)

    return read_text


def lines(header="date,confirmed,deaths", rows=None):
    rows = zip(DATES, NEW.cumsum(), DEATHS.cumsum(), strict=True) if rows is None else rows
    return [header, *(",".join(map(str, row)) for row in rows)]


def assert_clean(cases):
    pd.testing.assert_frame_equal(
        cases.series[list(CLEAN)], CLEAN, check_index_type=False, check_names=False, check_freq=False
    )


@settings(max_examples=100)
@given(
    date=st.sampled_from(DATE_FORMS),
    number=st.sampled_from(NUMBER_FORMS),
    header=st.sampled_from(HEADERS),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac_roman", "cp850"]),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from(
        [[], [["Informe, COVID-19"], []], [["Actualizado:", "2020-04-10"], ["Fuente", "MINSA"]]]
    ),
    footer=st.sampled_from([[], [["Total", "8000", "200"]], [["", "", ""], ["Fuente: Ministerio de Salud"]]]),
    cumulative=st.booleans(),
    order=st.permutations(range(40)),
    twice=st.lists(st.integers(0, 39), max_size=3),
)
def test_any_mix_of_forms_gives_the_clean_series(
    date, number, header, separator, encoding, ending, title, footer, cumulative, order, twice, read
):
    counts = [own.cumsum() if cumulative else own for own in (NEW, DEATHS)]
    body = [[date(DATES[row]), *(number(int(own[row])) for own in counts)] for row in (*order, *twice)]
    rows = [
        [f'"{cell}"' if separator in cell else cell for cell in row]
        for row in (*title, header, *body, *footer)
    ]
    assert_clean(read(ending.join(map(separator.join, rows)), encoding=encoding))


def test_a_workbook_gives_the_clean_series_and_one_with_two_tables_asks_which(tmp_path):
    book = Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Casos")
    for row in ([None, "Informe"], [], [None, "Fecha", "Casos acumulados", "Muertes"]):
        sheet.append(row)
    for date, confirmed, deaths in zip(DATES, NEW.cumsum(), DEATHS, strict=True):
        sheet.append([None, date, float(confirmed), int(deaths)])
    book.save(tmp_path / "one.xlsx")
    assert_clean(abm.read_cases(tmp_path / "one.xlsx"))
    book.copy_worksheet(sheet)
    book.save(tmp_path / "two.xlsx")
    with pytest.raises(abm.InputError, match="--sheet"):
        abm.read_cases(tmp_path / "two.xlsx")
    assert_clean(abm.read_cases(tmp_path / "two.xlsx", sheet="casos"))


def test_a_dataframe_gives_the_clean_series_and_keeps_its_fractions():
    assert_clean(abm.read_cases(CLEAN))
    assert abm.read_cases(CLEAN / 1000).series["confirmed"].tolist() == (CLEAN["confirmed"] / 1000).tolist()


@pytest.mark.parametrize("extra", [("", ""), (",cases", ",1")])
def test_a_row_for_each_case_gives_the_clean_series(extra, read):
    onsets, deaths = np.repeat(DATES, NEW), np.repeat(DATES, DEATHS)
    rows = [
        f"{index},{onset},{index % 90},{deaths[index] if index < len(deaths) else ''}{extra[1]}"
        for index, onset in enumerate(onsets)
    ]
    assert_clean(
        read("\n".join([f"ID de caso,Fecha de diagnóstico,Edad,Fecha de muerte{extra[0]}", *rows[::-1]]))
    )


def test_a_list_of_cases_with_several_dates_asks_which_and_counts_days_with_none_as_zero(read):
    text = "onset,reported\n2020-03-01,2020-03-04\n2020-03-01,2020-03-05\n,2020-03-05\n2020-03-04,2020-03-09"
    with pytest.raises(abm.InputError, match="--date-column"):
        read(text)
    for option in ({"date_column": "onset"}, {"series": {"new_cases": "onset"}}):
        cases = read(text, **option)
        assert cases.series["new_cases"].tolist() == [2, 0, 0, 1]
        assert "1 of them have no date" in " ".join(cases.notes)


def test_dates_across_the_header_give_the_clean_series(read):
    header = "State,Country,Lat," + ",".join(f"{date.month}/{date.day}/20" for date in DATES)
    north, south = NEW.cumsum() // 3, NEW.cumsum() - NEW.cumsum() // 3
    rows = [
        ("North", '"Korea, South"', 1.5, *north),
        ("South", '"Korea, South"', 2.5, *south),
        ("", "Cuba", 3, *north),
    ]
    text = "\n".join(lines(header, rows))
    with pytest.raises(abm.InputError, match="--where"):
        read(text)
    for name, option in (
        ("x_confirmed.csv", {"where": "korea, south"}),
        ("x.csv", {"series": {"confirmed": "Korea, South"}}),
    ):
        assert read(text, name, **option).series["confirmed"].tolist() == CLEAN["confirmed"].tolist()


def test_the_published_files_give_the_series_of_the_clean_one():
    clean = abm.read_cases(reference_path("panama_daily.csv")).series
    spanish = abm.read_cases(reference_path("as-published/covid_panama_new.csv")).series.loc[clean.index]
    levels = ["new_cases", "confirmed", "active", "recovered", "deaths"]
    assert spanish[levels].equals(clean[levels])
    wide = abm.read_cases(
        reference_path("as-published/time_series_covid19_confirmed_global.csv"), where="Panama"
    )
    assert wide.series.loc["2020-08-31", "confirmed"] == clean.loc["2020-08-31", "confirmed"]


def test_regions_in_one_column_are_chosen_or_summed(read):
    rows = [
        (date, region, new // 2 + (new % 2) * (region == "b"))
        for region in "ab"
        for date, new in zip(DATES, NEW, strict=True)
    ]
    text = "\n".join(lines("date,region,new_cases", rows))
    with pytest.raises(abm.InputError, match=r"--where 'region=a'.*--repeated sum"):
        read(text)
    assert read(text, repeated="sum").series["new_cases"].tolist() == NEW.tolist()
    assert read(text, where="Region=A").series["new_cases"].tolist() == (NEW // 2).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "date,cases\n2020-03-01,5\n2020-03-08,9\n2020-03-22,4",
        "año;semana;casos\n2020;10;5\n2020;11;9\n2020;13;4",
    ],
)
def test_weekly_counts_stay_weekly_and_a_missing_week_stays_missing(text, read):
    cases = read(text)
    assert (cases.step_days, cases.series.index[0]) == (7, pd.Timestamp("2020-03-01"))
    assert cases.series.fillna(-1).to_dict("list") == {"new_cases": [5, 9, -1, 4]}


def test_negative_corrections_are_kept_and_noted(read):
    new = NEW.copy()
    new[20] = -150
    for header, values in (("date,cases", new), ("date,cases", new.cumsum())):
        cases = read("\n".join(lines(header, zip(DATES, values, strict=True))))
        assert cases.series["confirmed"].tolist() == new.cumsum().tolist()
        assert "1 negative correction" in " ".join(cases.notes)


def test_a_named_series_is_made_from_either_kind_of_count(read):
    text = "\n".join(lines("date,a,b", zip(DATES, NEW, NEW.cumsum(), strict=True)))
    for column in "ab":
        assert read(text, series={"confirmed": column}).series["confirmed"].tolist() == NEW.cumsum().tolist()
    total = read(text.replace(",b", ",total_cases"), series={"new_cases": "Total cases"})
    assert total.series["new_cases"].tolist()[1:] == NEW.tolist()[1:]


@pytest.mark.parametrize(
    ("text", "words", "option", "first"),
    [
        (
            "date,active\n03/04/2020,5\n04/04/2020,7\n05/04/2020,9",
            "3 April or 4 March.*--date-order",
            {"date_order": "dmy"},
            5,
        ),
        (
            "date;active\n2020-03-01;1.234\n2020-03-02;1.300\n2020-03-03;1.410",
            "--decimal",
            {"decimal": "comma"},
            1234,
        ),
        ("date,cases\n2020-03-01,2\n2020-03-02,5\n2020-03-03,9", "--counts", {"counts": "new"}, 2),
        (
            "date,active\n2020-03-01,1\n2020-03-01,2\n2020-03-02,5\n2020-03-03,9",
            "--repeated",
            {"repeated": "last"},
            2,
        ),
        (
            "date,in_bed\n2020-03-01,3\n2020-03-02,5\n2020-03-03,9",
            "--series",
            {"series": {"active": "in_bed"}},
            3,
        ),
        (
            "date,casos activos,active\n2020-03-01,3,4\n2020-03-02,5,6\n2020-03-03,9,9",
            "both look like",
            {"series": {"active": "active"}},
            4,
        ),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(text, words, option, first, read):
    with pytest.raises(abm.InputError, match=words):
        read(text)
    assert read(text, **option).series.iloc[0, 0] == first


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2020-03-10,many,3", "'many' in row 11 of 'confirmed' is not a number"),
        ("2020-03-32,1,3", "'2020-03-32' in row 11 of 'date' is not a date"),
        ("2002-03-10,1,3", "year mistyped"),
        (",700,3", "row 11 has numbers but no date"),
        ("2020-03-10,1,200,3", "row 11 has more cells"),
        ('2020-03-10,"700,3', "stray quote"),
        ("2020-03-10,-5,3", "cannot be negative"),
    ],
)
def test_a_faulty_row_is_named(row, words, read):
    rows = lines()
    rows[10] = row
    with pytest.raises(abm.InputError, match=words):
        read("\n".join(rows))


@settings(max_examples=200)
@given(
    st.lists(
        st.lists(
            st.sampled_from(
                [
                    "date",
                    "cases",
                    "day",
                    "year",
                    "week",
                    "",
                    "1",
                    "7",
                    "-3",
                    "1.5",
                    "2,000",
                    "x",
                    "2020",
                    *map(str, DATES[:4]),
                    "3/4/20",
                ]
            ),
            max_size=4,
        ),
        max_size=7,
    )
)
def test_any_grid_is_read_or_refused_clearly(read, rows):
    try:
        cases = read("\n".join(map(";".join, rows)))
    except abm.InputError as error:
        assert "cases.csv" in str(error)
    else:
        assert cases.series.index.is_monotonic_increasing


@pytest.mark.parametrize(
    ("content", "words"), [(b"", "empty"), (b"PK\x03\x04junk", "xlsx"), (b"\xd0\xcf\x11\xe0", "old")]
)
def test_a_file_that_is_no_table_is_refused(content, words, tmp_path):
    (tmp_path / "cases.xlsx").write_bytes(content)
    with pytest.raises(abm.InputError, match=words):
        abm.read_cases(tmp_path / "cases.xlsx")


@pytest.mark.parametrize(
    "header", ["Casos acumulados por día", "Cumulative new cases by week", "Panama", "confirmed"]
)
def test_running_totals_are_not_taken_for_new_cases_even_if_asked_for_as_such(header, read):
    cases = read(
        "\n".join(lines(f"date,{header}", zip(DATES, NEW.cumsum(), strict=True))),
        series={"new_cases": header},
    )
    assert cases.series["new_cases"].tolist()[1:] == NEW.tolist()[1:]


def test_new_counts_of_weekdays_only_ask_where_the_weekends_went(read):
    totals = CLEAN["confirmed"][CLEAN.index.day_of_week < 5].astype(int)
    text = "\n".join(lines("date,new_cases", zip(totals.index.date, np.diff(totals, prepend=0), strict=True)))
    with pytest.raises(abm.InputError, match="--gaps"):
        read(text)
    assert read(text, gaps="added").series["confirmed"].dropna().tolist() == totals.tolist()
    assert list(read(text, gaps="missing").series) == ["new_cases"]


def test_a_sum_over_regions_leaves_out_totals_and_is_missing_where_a_region_is(read):
    rows = [
        (date, region, share * total)
        for date, total in zip(DATES, NEW.cumsum(), strict=True)
        for region, share in (("North", 1), ("South", 2), ("Total", 3))
        if (date, region) != (DATES[9], "South")
    ]
    confirmed = read("\n".join(lines("date,region,cases", rows)), repeated="sum").series["confirmed"]
    assert confirmed.dropna().tolist() == np.delete(3 * NEW.cumsum(), 9).tolist()


def test_a_list_of_cases_may_have_a_coded_outcome(read):
    rows = [(index, date, 1 + index % 2) for index, date in enumerate(np.repeat(DATES, NEW))]
    assert read("\n".join(lines("id,date,deceased", rows))).series["new_cases"].tolist() == NEW.tolist()


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("ano,mes,dia", [f"2020,{('março', 'Abril')[date.month - 3]},{date.day}" for date in DATES]),
        ("year_week", [f"2020-{week}" for week in range(10, 50)]),
        ("SE", [f"2020{week}" for week in range(10, 50)]),
    ],
)
def test_dates_may_come_in_parts(header, cells, read):
    new = read("\n".join(lines(f"{header},casos", zip(cells, NEW, strict=True)))).series["new_cases"]
    assert (new.index[0], new.tolist()) == (pd.Timestamp("2020-03-01"), NEW.tolist())


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("date,region_id,count", [(date, region, 9) for date in DATES for region in (1, 2)], "--series"),
        ("fecha,edad,casos_pcr", [(date, age, 5) for date in DATES for age in (20, 40)], "--series"),
        (
            "semana,casos",
            [(week, week % 5) for week in (*range(43, 53), *range(1, 11))],
            "starts again in row 12",
        ),
        ("mes,dia,casos", [(date.month, date.day, 3) for date in DATES], "with a year"),
        ("date,active", [(f"01/{month}/2020", 3) for month in range(3, 13)], "--date-order"),
        ("date,active", [(date, 3) for date in (*DATES, "2019-03-21")], "row 42.*mistyped"),
    ],
)
def test_a_table_that_could_pass_for_another_is_refused(header, rows, words, read):
    with pytest.raises(abm.InputError, match=words):
        read("\n".join(lines(header, rows)))
