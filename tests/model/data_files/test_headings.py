"""Units in headings, in every language and encoding."""

import math

import pytest

import oloid
from oloid.model.data_files.tables import read_table

DEGREE = math.pi / 180


@pytest.fixture
def read(tmp_path):
    def read(above, encoding="utf-8", separator=";"):
        (tmp_path / "log.csv").write_bytes(
            f"{above}\n0;0\n1;1\n2;2\n".replace(";", separator).encode(encoding)
        )
        return read_table(tmp_path / "log.csv").columns

    return read


def factors(columns):
    return [column.in_si()[1] for column in columns]


@pytest.mark.parametrize(
    ("heading", "encodings"),
    [
        ("Zeit [Millisekunden];Winkel [Grad]", "cp1252"),
        ("Zeit in ms;Drehwinkel in °", "cp1252 cp850 mac_roman"),
        ("ZEIT [MS];WINKEL [GRAD]", "ascii"),
        ("zeit_ms;winkel_grad", "ascii"),
        ("Zeit/ms;Winkel/Grad", "ascii"),
        ("Zeit (in ms);Winkel (in Grad)", "ascii"),
        ("Durée (millisecondes);Angle en degrés", "cp1252 cp850 mac_roman"),
        ("Tiempo (mseg.);Ángulo (grados)", "cp1252"),
        ("Час, мс;Кут, градуси", "cp1251 koi8_u"),
        ("Время, мсек.;Угол поворота, град.", "cp1251 cp866 koi8_r"),
        ("Время в миллисекундах;Угол в градусах", "cp1251"),
        ("时间（毫秒）;角度（度）", "gbk"),
        ("时间(ms);角度(°)", "gbk"),
        ("时间/ms;转角/(°)", "gbk"),
        ("t(毫秒);a(度)", "gbk"),
        ("時間【毫秒】;角度【度】", "big5"),
        ("時間［ms］;角度［deg］", "shift_jis euc_jp"),
        ("時間(ミリ秒);回転角(度)", "cp932 euc_jp"),
        ("timestamp_ms;angle_degrees", "ascii"),
        ("elapsedMillis;AngleDeg", "ascii"),
        ("millis;deg", "ascii"),
        ("Time ms;Angle°", "cp1252"),
        ("Time;Angle;Temperature\nms;deg;°C", "cp1252"),
        ("TOA5;rig\nTime;Angle\nms;degrees\nSmp;Avg", "ascii"),
        ("Column 1: Time (ms)\nColumn 2: Angle (deg)", "ascii"),
    ],
)
def test_milliseconds_and_degrees(read, heading, encodings):
    for encoding in ("utf-8", *encodings.split()):
        assert factors(read(heading, encoding)) == pytest.approx([1e-3, DEGREE], rel=1e-15), encoding


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("Drehzahl [U/min]", math.pi / 30),
        ("n (r/min)", math.pi / 30),
        ("Vitesse tr/min", math.pi / 30),
        ("Speed mm/s", 1e-3),
        ("mm/s", 1e-3),
        ("Скорость, мм/c", 1e-3),
        ("Torque (newton-mm)", 1e-3),
        ("Torque [NM]", 1),
        ("Ratio (NO UNITS)", 1),
        ("s/mm", 1e-3),
        ("n/rpm", math.pi / 30),
        ("main bar/mm", 1e-3),
        ("Accel mm/s²", 1e-3),
        ("Угол(φ)", 1),
        ("rod_CM", 1),
        ("x_min", 1),
        ("h", 1),
        ("dx/dt", 1),
    ],
)
def test_other_units_and_names_that_are_none(read, heading, factor):
    assert factors(read(f"t;{heading}"))[1] == pytest.approx(factor, rel=1e-15)


def test_a_unit_that_is_not_known_does_not_lose_the_others(read):
    time, angle = read("Time;Angle\nms;counts")
    assert time.in_si()[1] == 1e-3
    with pytest.raises(oloid.InputError, match="'counts' is not a unit"):
        angle.in_si()


def test_an_encoding_without_known_words_is_guessed_and_says_so(read):
    title = "Выгрузка данных измерительного стенда за прошедшую смену, канал первый"
    with pytest.warns(oloid.OloidWarning, match="read as cp866, which may be wrong"):
        columns = read(f"{title}\nt;отклонение", "cp866")
    assert columns[1].name == "отклонение"


@pytest.mark.parametrize("separator", ["      ", "\t"])
def test_an_adams_legend(read, separator):
    legend = "\nA.  .MODEL_1.Last_Run.TIME (sec)\nB.  .MODEL_1.Last_Run.crank_XFORM.PSI (deg)\n\nA;B"
    time, angle = read(legend, separator=separator)
    assert (time.is_time, angle.label, angle.name) == (True, "B", ".MODEL_1.Last_Run.crank_XFORM.PSI")
    assert factors([time, angle]) == pytest.approx([1, DEGREE], rel=1e-15)
