"""Files laid out as loggers and spreadsheets write them. Each drives an arm through 30°·(1 − cos πt)."""

import math
import warnings
from datetime import datetime, timedelta

import numpy as np
import pytest

import oloid

START = datetime(2026, 3, 31, 23, 59, 59, 200_000)
TIMES = np.arange(101) / 50
ROWS = [
    (n, t, START + timedelta(seconds=t), 30 * (1 - math.cos(math.pi * t)))
    for n, t in enumerate(TIMES.tolist())
]
ARM = """\
bodies: {arm: {mass: 1, com: [0.2, 0, 0], inertia: [0, 0, 0.01]}}
joints: {O: {type: revolute, bodies: [ground, arm], at: [0, 0, 0], axis: z}}
simulation: {duration: 2 s, steps: 100}
"""


def comma(text):
    return text.replace(".", ",")


# What stands above the rows; a row from its number, time, moment and angle; the encoding; the table's keys.
FILES = {
    "microcontroller": (
        "millis,angle_deg\n",
        lambda n, t, m, a: f"{8123 + 20 * n},{a:.8f}",
        "ascii",
        "origin: first",
    ),
    "serial monitor": (
        "",
        lambda n, t, m, a: f"{m:%H:%M:%S.%f}"[:-3] + f" -> {a:.8f}",
        "ascii",
        "units: [s, deg]",
    ),
    "controller": (
        '"VarName";"TimeString";"VarValue";"Validity"\n',
        lambda n, t, m, a: f'"Winkel";"{m:%d.%m.%Y %H:%M:%S,%f}";' + comma(f"{a:.8f};1"),
        "utf-16",
        "columns: [TimeString, VarValue], units: [s, Grad]",
    ),
    "weather-proof logger": (
        '"TOA5","rig","CR1000","1234","Std.32","CPU:arm.CR1","5678","Fast"\n'
        '"TIMESTAMP","RECORD","Arm"\n"TS","RN","degrees"\n"","","Smp"\n',
        lambda n, t, m, a: f'"{m}",{n},{a:.8f}',
        "ascii",
        "",
    ),
    "channel recorder": (
        "Vendor,ACME\nSampling interval,20ms\nStart time,2026-03-31,23:59:59\nData\n"
        "Number,Date&Time,ms,CH1,Alarm\nNO.,Time,ms,deg,A1234\n",
        lambda n, t, m, a: f"{n + 1},{m:%Y/%m/%d %H:%M:%S},{m.microsecond // 1000},+ {a:.8f},LLLL",
        "ascii",
        "",
    ),
    "measurement file": (
        "LabVIEW Measurement\t\nWriter_Version\t2\nDate\t2026/03/31\nTime\t23:59:59,2\n\n"
        "Samples\t101\nX0\t0,0000E+0\nDelta_X\t0,02\n***End_of_Header***\nX_Value\tAngle (deg)\tComment\n",
        lambda n, t, m, a: comma(f"{t:.6f}\t{a:.8f}"),
        "cp1252",
        "",
    ),
    "oscilloscope": (
        "x-axis,1\nsecond,degree\n",
        lambda n, t, m, a: f"{t - 0.5:+.6E},{a:+.9E}",
        "ascii",
        "origin: first",
    ),
    "robot topic": (
        "%time,field.header.seq,field.position0\n",
        lambda n, t, m, a: f"{1775001599200000000 + 20_000_000 * n},{n + 40},{math.radians(a)}",
        "ascii",
        "columns: [1, 3]",
    ),
    "data frame": (",timestamp,angle [deg]\n", lambda n, t, m, a: f"{n},{m}+02:00,{a}", "utf-8", ""),
    "durations": (
        "elapsed,angle [deg]\n",
        lambda n, t, m, a: f"0 days {timedelta(seconds=t)},{a}",
        "utf-8",
        "",
    ),
    "phone": (
        '"Time (s)","Tilt (°)"\n',
        lambda n, t, m, a: f"{t:.9E},{a:.9E}",
        "utf-8-sig",
        "",
    ),
    "American sheet": (
        "Arm test,,\nOperator: J. Smith,,\n,,\nDate,Time,Angle (degrees)\n",
        lambda n, t, m, a: f"{m.month}/{m.day}/{m.year},{m:%I:%M:%S.%f %p},{a:.8f}",
        "cp1252",
        "",
    ),
    "French sheet": (
        "N°;Horodatage;Angle (degrés);Remarque\n",
        lambda n, t, m, a: f"{n + 1};{m:%d/%m/%Y %H:%M:%S,%f};" + comma(f"{a:.8f};") + "départ" * (n == 0),
        "cp1252",
        "",
    ),
    "Ukrainian sheet": (
        "Дослід 3 від 31.03.2026\n№ з/п;Дата;Час;Кут, град.\n",
        lambda n, t, m, a: f"{n + 1};{m:%d.%m.%Y;%H:%M:%S,%f};" + comma(f"{a:.8f}"),
        "cp1251",
        "",
    ),
    "Chinese sheet": (
        "序号,采集时间,角度(°)\n",
        lambda n, t, m, a: f"{n + 1},{m.year}/{m.month}/{m.day} {m.hour}:{m:%M:%S.%f},{a:.8f}",
        "gbk",
        "",
    ),
    "Japanese recorder": (
        "番号,日付,時刻,角度\n,,,度\n",
        lambda n, t, m, a: f"{n + 1},{m:%Y/%m/%d,%H:%M:%S.%f},{a:.8f}",
        "cp932",
        "",
    ),
    "saved again by a spreadsheet": (
        "Time,Angle (deg)\n",
        lambda n, t, m, a: f"{m:%M:%S.%f},{a}",
        "ascii",
        "",
    ),
}


def assert_follows(path, keys):
    drives = f"drives: {{motor: {{joint: O, table: {{file: '{path}', {keys}}}}}}}"
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(?s).*(leaves out|count as a column)")
        result = oloid.simulate(oloid.loads(ARM + drives))
    swing, phase = math.radians(30), math.pi * TIMES
    np.testing.assert_allclose(result["O.position"], swing * (1 - np.cos(phase)), atol=1e-9)
    # A cubic spline's second derivative misses by (ωh)²/12 = 3.3e-4 of its peak, and by more at its ends.
    torque = 0.05 * swing * math.pi**2
    np.testing.assert_allclose(result["motor.effort"][3:-3], torque * np.cos(phase[3:-3]), atol=5e-4 * torque)


@pytest.mark.parametrize("name", FILES)
def test_text_files(tmp_path, name):
    above, line, encoding, keys = FILES[name]
    path = tmp_path / "log.txt"
    path.write_text(above + "".join(line(*row) + "\n" for row in ROWS), encoding=encoding, newline="\r\n")
    assert_follows(path, keys)


@pytest.mark.parametrize("formats", [("yyyy-mm-dd", "hh:mm:ss.000"), ("m/d/yy h:mm", "mm:ss.0")])
def test_a_workbook_that_shows_one_moment_as_a_date_and_a_time(tmp_path, formats):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append([None, "Ensayo del brazo", START])
    book.active.append([None, "Fecha", "Hora", "Ángulo (grados)"])
    for _, _, moment, angle in ROWS:
        book.active.append([None, moment, moment, angle])
        for column, shown in enumerate(formats, 2):
            book.active.cell(book.active.max_row, column).number_format = shown
    book.active.append([None, "Máximo", None, 60])
    book.save(tmp_path / "log.xlsx")
    assert_follows(tmp_path / "log.xlsx", "")
