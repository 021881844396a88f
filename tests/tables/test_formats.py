"""Every kind of file gives the same table, and a large one is read a piece at a time."""

import bz2
import datetime as dt
import gzip
import json
import lzma
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import abm
from abm.tables import files, reading, streams
from tests.support.suggestions import answers

pytestmark = pytest.mark.usefixtures("elsewhere")
TABLE = pd.DataFrame(
    {"fecha": pd.date_range("2020-03-10", periods=9), "casos nuevos": [1, 5, 9, 3, 0, 7, 1200, 2, 4]}
)
TEXT = TABLE.to_csv(index=False).encode()


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def xls(path, rows=None, from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("Hoja")
    for row, cells in enumerate(rows or [TABLE.columns, *TABLE.itertuples(index=False)]):
        for column, cell in enumerate(cells):
            sheet.write(
                row,
                column,
                cell,
                xlwt.easyxf(num_format_str="yyyy-mm-dd" if isinstance(cell, dt.date) else "0"),
            )
    book.save(str(path))


def xlsx(path, rows, from_1904=False, merged=()):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904 if from_1904 else book.epoch
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(path)


RECORDS = json.loads(TABLE.to_json(orient="records", date_format="iso"))
WRITERS = {
    "a.csv.gz": lambda path: path.write_bytes(gzip.compress(TEXT)),
    "a.csv.bz2": lambda path: path.write_bytes(bz2.compress(TEXT)),
    "a.csv.xz": lambda path: path.write_bytes(lzma.compress(TEXT)),
    "a.zip": lambda path: zipped(path, **{"datos/a.csv": TEXT, "LEAME.txt": "Hola", "__MACOSX/._a.csv": "x"}),
    "book.zip": lambda path: (
        TABLE.to_excel("in.xlsx", index=False),
        zipped(path, **{"in.xlsx": path.with_name("in.xlsx").read_bytes()}),
    ),
    "a.xls": xls,
    "a.xlsx": lambda path: TABLE.to_excel(path, index=False),
    "a.ods": lambda path: TABLE.to_excel(path, index=False),
    "a.parquet": TABLE.to_parquet,
    "indexed.parquet": lambda path: TABLE.set_index("fecha").to_parquet(path),
    "records.json": lambda path: path.write_text(json.dumps({"count": 9, "data": RECORDS}), encoding="utf-8"),
    "columns.json": lambda path: TABLE.to_json(path, date_format="iso"),
    "lines.json": lambda path: TABLE.to_json(path, orient="records", lines=True, date_format="iso"),
    "arcgis.json": lambda path: path.write_text(
        json.dumps(
            {
                "features": [
                    {"attributes": {"fecha": day.value // 10**6, "casos nuevos": new}}
                    for day, new in TABLE.itertuples(index=False)
                ]
            }
        ),
        encoding="utf-8",
    ),
}


def assert_right(cases):
    assert cases.series["new_cases"].to_dict() == dict(TABLE.itertuples(index=False))


@pytest.mark.parametrize("name", WRITERS)
def test_each_kind_is_read_whatever_it_is_called_and_refused_clearly_if_cut_off(name, elsewhere):
    WRITERS[name](elsewhere / name)
    whole = (elsewhere / name).read_bytes()
    (elsewhere / "download").write_bytes(whole)
    assert_right(abm.read_cases("download"))
    (elsewhere / "download").write_bytes(whole[: len(whole) // 3 + 1])
    with pytest.raises(abm.InputError, match="download"):
        abm.read_cases("download")


def test_an_archive_of_several_tables_asks_which(elsewhere):
    zipped(elsewhere / "a.zip", **{"casos.csv": TEXT, "más casos.csv": TEXT})
    assert ["1,231 in all" in own for own in answers("inspect", "a.zip").values()] == [True, True]


@pytest.mark.parametrize("write", [xls, xlsx])
@pytest.mark.parametrize("from_1904", [False, True])
def test_bare_date_numbers_count_from_the_workbooks_own_first_day(write, from_1904):
    zero = pd.Timestamp("1904-01-01" if from_1904 else "1899-12-30")
    write(
        "a.book",
        [list(TABLE), *([(day - zero).days, new] for day, new in TABLE.itertuples(index=False))],
        from_1904,
    )
    assert_right(abm.read_cases("a.book"))


def test_a_formula_with_no_stored_value_is_named():
    rows = [
        ["fecha", "casos nuevos", "muertes"],
        *([day, new, "=B2/10"] for day, new in TABLE.itertuples(index=False)),
    ]
    xlsx("a.xlsx", rows)
    with pytest.raises(abm.InputError, match="the cell C2 has a formula that was never worked out"):
        abm.read_cases("a.xlsx")


def test_merged_cells_stand_for_each_of_their_rows_and_columns():
    rows = [
        ["Comuna", "Edad", "2010", None, "2020", None],
        [None, None, "Hombres", "Mujeres", "Hombres", "Mujeres"],
        *(
            [name, band, 1, 2, 3 * at + 1, 5]
            for at, (name, band) in enumerate(
                [("Alta", "0-59"), (None, "60+"), ("Baja", "0-59"), (None, "60+")]
            )
        ),
    ]
    xlsx("a.xlsx", rows, merged=["A1:A2", "B1:B2", "C1:D1", "E1:F1", "A3:A4", "A5:A6"])
    assert abm.read_city(ages="a.xlsx", where=["Baja", "2020"])["city.age_pyramid"] == [6, 6, 15]


def test_a_sheet_with_a_far_stray_cell_is_refused_before_it_is_laid_out():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "fecha", 1
    book.save("a.xlsx")
    with pytest.raises(abm.InputError, match="stray cell"):
        abm.read_cases("a.xlsx")


def national_list(rows=900):
    rng = np.random.default_rng(1)
    onset = pd.Timestamp("2020-03-01") + pd.to_timedelta(np.sort(rng.integers(0, 30, rows)), "D")
    died = (rng.random(rows) < 0.2) & (np.arange(rows) > rows / 3)
    town = rng.choice(["Alta", "Baja", "Honda, La", "Bogotá"], rows)
    town[: rows // 3] = "Alta"  # So that the first accent, like the first death, comes after the first rows.
    return pd.DataFrame(
        {
            "id": np.arange(rows),
            "departamento": np.where(np.isin(town, ["Alta", "Baja"]), "Alta", "Sur"),
            "municipio": town,
            "nota": np.where(np.arange(rows) % 7, "", 'a "b"\nc'),
            "edad": rng.integers(0, 90, rows),
            "fecha": onset.strftime("%d/%m/%Y 0:00:00"),
            "fecha de muerte": np.where(
                died, (onset + pd.Timedelta(days=3)).strftime("%Y-%m-%d"), "9999-99-99"
            ),
        }
    )


@pytest.fixture
def in_pieces(monkeypatch):
    """Makes a small file count as large."""

    def switch_on():
        monkeypatch.setattr(reading, "_STREAMED_FROM_BYTES", 9000)
        monkeypatch.setattr(files, "PIECE_BYTES", 3001)

    return switch_on


def result_of(path, **options):
    try:
        return abm.read_cases(path, **options).series.to_dict()
    except abm.InputError as error:
        return str(error).split(". ")[0]


@settings(max_examples=40)
@given(
    where=st.sampled_from(
        [
            (),
            "bogota",
            "Alta",
            "municipio=Alta",
            "Honda, La",
            "municipio=Baja,Bogotá",
            ["Baja", "Bogotá"],
            ["departamento=Sur", "municipio!=Bogotá"],
            "Lima",
            "edad=7,8,9",
        ]
    ),
    separator=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16"]),
    ending=st.sampled_from(["\n", "\r\n"]),
    title=st.sampled_from(["", "Informe\n\n"]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_a_piece_at_a_time_gives_what_all_at_once_does(
    where, separator, encoding, ending, title, pack, elsewhere, in_pieces, monkeypatch
):
    text = title + national_list().to_csv(index=False, sep=separator, lineterminator=ending) + "Fuente: INS\n"
    (elsewhere / "a.csv").write_bytes(pack(text.encode(encoding)))
    with monkeypatch.context() as patch:
        whole = result_of("a.csv", where=where)
        patch.setattr(reading, "_STREAMED_FROM_BYTES", 9000)
        patch.setattr(files, "PIECE_BYTES", 3001)
        patch.setattr(files.File, "whole", None)
        assert result_of("a.csv", where=where) == whole
    assert isinstance(whole, dict) == (where not in ("Alta", "Lima"))


def test_a_large_file_is_filtered_before_the_limit_and_shows_its_progress(in_pieces, monkeypatch, capsys):
    table = national_list()
    table.to_csv("a.csv", index=False)
    table.to_parquet("a.parquet")
    in_pieces()
    monkeypatch.setattr(streams, "MOST_ROWS", 300)
    monkeypatch.setattr(files, "_SECONDS_BETWEEN_REPORTS", 0)
    for name in ("a.csv", "a.parquet"):
        cases = abm.read_cases(name, where="Bogotá")
        assert cases.series["new_cases"].sum() == (table["municipio"] == "Bogotá").sum()
        assert "of 900 rows" in " ".join(cases.notes)
        assert f"Reading {name!r}: 100%" in capsys.readouterr().err
        with pytest.raises(abm.InputError, match=r"more than can be kept.*where"):
            abm.read_cases(name)
    ages = abm.read_city(ages="a.csv", where="Bogotá")["city.age_pyramid"]
    assert ages[:80] == np.bincount(table.query("municipio == 'Bogotá'")["edad"])[:80].tolist()


def test_a_large_file_with_short_rows_is_read_whole_if_it_can_be(elsewhere, in_pieces, monkeypatch):
    (elsewhere / "a.csv").write_text(
        national_list().to_csv(index=False) + "900,Sur,Baja,,5,30/03/2020\n", encoding="utf-8"
    )
    in_pieces()
    assert abm.read_cases("a.csv").series["new_cases"].sum() == 901
    monkeypatch.setattr(files, "MAX_WHOLE_MB", 0.01)
    with pytest.raises(abm.InputError, match="Expected 7 columns, got 6"):
        abm.read_cases("a.csv")


@pytest.mark.parametrize(
    "pack",
    [
        lambda path, text: path.write_bytes(gzip.compress(text)),
        lambda path, text: zipped(path, **{"a.csv": text}),
    ],
)
def test_an_archive_that_unpacks_past_the_limit_is_refused_long_before_its_end(pack, elsewhere, monkeypatch):
    pack(elsewhere / "a", national_list().to_csv(index=False).encode() * 400)
    monkeypatch.setattr(files, "MAX_TEXT_GB", 0.005)
    monkeypatch.setattr(files, "PIECE_BYTES", 500_000)
    given = []
    with pytest.raises(abm.InputError, match=r"over the limit of 0.005 GB. Split it"):
        given.extend(files.File.find(elsewhere / "a", None).pieces())
    assert len(given) < 4
