import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oloid
from oloid.model.data_files.tables import read_table
from support import SHARED_DATA, needs_shared_data

CLEAN = "Time (s),Travel (mm)\n0,-1.5\n0.25,1200.125\n0.5,3\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
EXPECTED = [[0, 0.25, 0.5], [-0.0015, 1.200125, 0.003]]


@pytest.fixture
def read(tmp_path):
    def read(text, saved_as="utf-8", **options):
        (tmp_path / "table.csv").write_bytes(text.encode(saved_as))
        return read_table(tmp_path / "table.csv", **options)

    return read


def in_si(table):
    return [column.in_si() for column in table.columns]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS,
        SEMICOLONS.replace("1200", "1 200"),
        SEMICOLONS.replace("1200", "1.200"),
        SEMICOLONS.replace(";", "\t"),
        SEMICOLONS.replace(";", "   "),
        CLEAN.replace(",", "  "),
        CLEAN.replace(",", ", ").replace("-", "−"),
        CLEAN.replace("\n", ",\r\n\r\n"),
        CLEAN.replace("1200.125", '"1,200.125"'),
        CLEAN.replace("1200.125", "+1.200125D+03"),
        CLEAN.replace("(s)", "(SEC)").replace("(mm)", "[MM]"),
        '"Time, s","Travel, mm"\n"0","-1,5"\n"0,25","1200,125"\n"0,5","3"\n',
        "Motion study 1, exported\nSpeed,170\n\n" + CLEAN + "\nTotal,1201.625\n",
        ",Plot1\n" + CLEAN,
        "# " + CLEAN + "Time (s),Travel (mm)\n",
        CLEAN.replace("Time (s),Travel (mm)", "Title\nTime,Travel\ns,mm"),
        CLEAN.replace("Time (s),Travel (mm)", "Time,Travel_mm"),
        "Phase,Time (s),Travel (mm)\nup,0,-1.5\nup,0.25,1200.125\ndown,0.5,3\n",
        "Time,Travel\n0 s,-1.5 mm\n0.25 s,1200.125 mm\n0.5 s,3 mm\n",
    ],
)
def test_as_people_save_them(read, text):
    table = read(text)
    assert table.names == ["Time", "Travel"]
    np.testing.assert_allclose(in_si(table), EXPECTED, rtol=1e-15)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
def test_encodings(read, encoding):
    table = read(SEMICOLONS.replace("Time (s);Travel (mm)", "Время, с;Перемещение, мм"), encoding)
    assert table.names == ["Время", "Перемещение"]
    np.testing.assert_allclose(in_si(table), EXPECTED, rtol=1e-15)


def test_no_headings(read):
    table = read("0,1\n2,3\n")
    assert (table.names, table.column(2).values.tolist()) == (["column 1", "column 2"], [1, 3])


def test_workbooks(tmp_path):
    import openpyxl

    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Notes"])
    rows = [
        ["Study"],
        [],
        [None, "Time (s)", "Travel (mm)"],
        [None, 0, -1.5],
        [None, 0.25, "1200,125"],
        [None, 0.5, 3],
    ]
    for title in ("first", "second"):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        book.save(path)
        np.testing.assert_allclose(
            in_si(read_table(path, sheet=None if title == "first" else title)), EXPECTED
        )
    with pytest.raises(oloid.InputError, match="several sheets.*first, second"):
        read_table(path)
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(oloid.InputError, match="not a readable xlsx"):
        read_table(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no two columns"),
        ("t,x\n0,5,1,5\n1,5,2,5\n", ":2: this row has 4 cells.*\n.*decimal commas"),
        ("t;x\n0;1,234\n1;2,500\n", ":2: in 'x', '1,234' is ambiguous"),
        ("t,x\n0,1\n1,oops\n2,3\n", ":3: in 'x', 'oops' is not a number"),
        ("t,x\n0,oops\n1,2\n2,3\n", ":2: in 'x', 'oops'"),
        ("t,x\n#DIV/0!,1\n1,2\n2,3\n", ":2: in 't'"),
        ("t,x\n0,1\n1,2\n2.O,3\n", ":4: in 't'"),
        ("t,x\n0,1\n1,1e999\n2,3\n", ":3: in 'x'"),
        ("t,x\n0,1\n1,\n2,3\n", ":3: 'x' has no value"),
        ("t,x\n0,1\n1,2\nt,y\n0,3\n1,4\n", ":4: 't' interrupts"),
        ("t,x (furlongs per blink)\n0,1\n1,2\n", ":1: in the heading"),
        ("t,x\n0,1 mm\n1,2 cm\n", "another unit"),
    ],
)
def test_mistakes(read, text, message):
    with pytest.raises(oloid.InputError, match=message):
        in_si(read(text))


@pytest.mark.parametrize(("decimal", "value"), [(",", 1.234), (".", 1234)])
def test_an_option_settles_the_decimal_mark(read, decimal, value):
    assert read("t;x\n0;1,234\n1;2,500\n", decimal=decimal).column("x").values[0] == value


def test_choosing_columns(read):
    table = read("t,x [mm],x [m],Rod force,spare\n0,1,2,3,\n1,1,2,3,4\n")
    assert [table.column(choice).values[0] for choice in ("x [m]", "rod_force", 2)] == [2, 3, 1]
    assert np.isnan(table.column("spare").in_si(gaps=True)[0])
    for choice, message in [("x", "'x' is ambiguous: columns 2 and 3"), ("Rod forse", "'Rod force'")]:
        with pytest.raises(oloid.InputError, match=message):
            table.column(choice)


@needs_shared_data
def test_adams_exports():
    path = SHARED_DATA / "adams" / "Revolute_Case02_ADAMS_Pos.txt"
    table = read_table(path)
    assert table.names == ["Time", "X_Pos", "Y_Pos", "Z_Pos"]
    np.testing.assert_array_equal(np.transpose(in_si(table)), np.loadtxt(path, skiprows=3))


PIECES = st.sampled_from(
    [*',;\t "\n\n#.-', "1", "2,5", "0.5", "1,234", "x", "(mm)", "nan", "1e999", "\n1,2", "\n3;4"]
)


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(text=st.lists(PIECES, max_size=25).map("".join))
def test_any_text_gives_finite_numbers_or_a_clear_error(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text(text)
    try:
        assert np.isfinite(in_si(read_table(path))).all()
    except oloid.InputError as error:
        assert error.fix and error.where.file == str(path)
