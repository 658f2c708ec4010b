"""Tables, as spreadsheets save them."""

import contextlib
import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hvsr_microzonation import HvsrError
from hvsr_microzonation.hvsr_plugin.text import names
from hvsr_microzonation.hvsr_plugin.text.table import read_table


def table_from(tmp_path, text, encoding="utf-8"):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    return read_table(tmp_path / "t.csv")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "name,lat,lon\nCittà,45.125,7.5\nB,46,-8.25\n",
        "name;lat;lon\r\nCittà;45,125;7,5\r\nB;46;-8,25\r\n;;\r\n",
        'name,lat,lon\rCittà,"45,125","7,5"\rB,46,"-8,25"',
        "sep=|\nname|lat|lon\nCittà|45.125|7.5\n\nB|46|-8.25\n\x1a",
        "Survey, site list, north;;\nDate:;4;\n;;\nSite;Latitude (°);Longitude (°)\nCittà;45,125;7,5\nB;46;-8,25",
        "Station name and lat lon\n\nLON_DD\tStation code\tLat. WGS84\n7.5\tCittà\t45.125\n-8.25\tB\t46\n",
        "```\nname,lat,lon\nCittà\0,45.125,7.5\nB,46,-8.25\nTotal,91.125,-0.75\n```",
        "# made by hand\n# name  lat     lon\n  Città  45.125  7.5\n# a remark\n  B      46     -8.25\n",
        ",,,\n,name,lat,lon,\n,,[deg],[deg],\n,Città,45.125,7.5,\n,name,lat,lon,\n, B , 46 , -8.25 ,\n",
        'name,lat,lon,note\nCittà,45.125,7.5,"a; b; c; d\ne, ""f"""\nB,46,-8.25\n',
    ],
)
def test_every_way_to_save_a_table_gives_the_same_values(tmp_path, text, encoding):
    table = table_from(tmp_path, text, encoding)
    assert table.texts(table.require(*names.STATION)) == ["Città", "B"]
    assert table.numbers(table.require(*names.LATITUDE)) == [45.125, 46]
    assert table.angles(table.require(*names.LONGITUDE)) == [7.5, -8.25]


def test_a_table_with_no_usual_name_still_finds_its_header(tmp_path):
    table = table_from(tmp_path, "Boreholes\nF0 [Hz];f0_sd;depth\n1,5;0,1;30\n2;n/a;20\n")
    assert (table.find("f0"), table.numbers("f0_sd"), table.values("depth")) == ("F0 [Hz]", [0.1, None], [30, 20])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["152,808.5", "152,808"], [152808.5, 152808]),
        (["152.808,5", "152.808"], [152808.5, 152808]),
        (["1,25", "1,250"], [1.25, 1.25]),
        (["1.250", "2.500"], [1.25, 2.5]),
    ],
)
def test_the_column_settles_what_a_mark_means(tmp_path, cells, expected):
    assert table_from(tmp_path, "name,x\n" + "".join(f'A,"{cell}"\n' for cell in cells)).numbers("x") == expected


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Title\n\nname,x\nA,1\nB,one\n", r"t.csv, line 5: 'one' in the column x is not a number"),
        ('name,x,y\nA,"1,234",2.5\n', r"line 2: '1,234' .* may be 1234 or 1.234"),
        ("name,x,y\nA,1,5,2,5\n", "line 2 has 5 values under 3 column names"),
        ('name,x,y\n"A,1,2\nB,3,4\n', "a quote on line 2 is never closed"),
        ("A,1,2\nB,3,4\n", "no row of column names"),
        ("", "no row of column names"),
        ("name,depth\nA,1\n", "no column called x. Its columns are name, depth"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, text, said):
    with pytest.raises(HvsrError, match=said):
        table = table_from(tmp_path, text)
        table.numbers(table.require("x"))


def test_other_columns_can_settle_it_too(tmp_path):
    assert table_from(tmp_path, "x;z\n151.025,1;1.100\n").numbers("z") == [1100]


def test_codes_that_look_like_numbers_stay_text(tmp_path):
    table = table_from(tmp_path, "id,n,z,n\n007,1,1.5,a\n12,,2,\n")
    assert [table.values(each) for each in table.columns] == [["007", "12"], [1, None], [1.5, 2], ["a", None]]


@pytest.fixture
def workbook(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Stations")
    for row in (
        ["Survey & sites"],
        [],
        ["Site", None, "X", "Y", "Day"],
        ["A <1>", None, 1.234, "2,5", datetime.date(2023, 5, 4)],
        [7, True, -3, 4e-7, datetime.datetime(2023, 5, 4, 16, 14)],
    ):
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    return tmp_path / "t.xlsx"


def test_a_workbook_gives_the_sheet_that_lists_places(workbook):
    table = read_table(workbook)
    assert (table.texts("Site"), table.numbers("X"), table.numbers("Y")) == (["A <1>", "7"], [1.234, -3], [2.5, 4e-7])
    assert (table.texts("Day"), table.where(1)) == (["2023-05-04", "2023-05-04 16:14:00"], "t.xlsx, row 5")


def test_a_damaged_workbook_gives_a_table_or_a_clear_error(workbook):
    whole = workbook.read_bytes()
    for place in range(0, len(whole), 37):
        workbook.write_bytes(whole[:place] + b"\xff" + whole[place + 1 :])
        with contextlib.suppress(HvsrError):
            assert read_table(workbook).columns
    workbook.write_bytes(whole[:-40])
    with pytest.raises(HvsrError, match=r"t\.xlsx is damaged"):
        read_table(workbook)


@pytest.mark.parametrize("error", ["#DIV/0!", "#REF!", "#NAME?", "#WERT!", "#¡VALOR!"])
def test_a_row_that_starts_with_a_spreadsheets_error_is_no_remark(tmp_path, error):
    table = table_from(tmp_path, f"x,y\n{error},2\n# moved, see the notes\n3,4\n")
    assert table.numbers("y") == [2, 4]
    with pytest.raises(HvsrError, match="line 2"):
        table.numbers("x")


@given(st.text('xy1,;."\n\t #-', max_size=40))
def test_any_text_gives_a_rectangle_or_a_clear_error(tmp_path_factory, text):
    with contextlib.suppress(HvsrError):
        table = table_from(tmp_path_factory.mktemp("any"), text)
        assert all(len(table.values(column)) == len(table) for column in table.columns)
