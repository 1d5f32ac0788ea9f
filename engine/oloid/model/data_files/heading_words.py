"""The words by which headings are recognised, in the languages whose units are known."""

from __future__ import annotations

import re


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


TIME_WORDS = _set("t time zeit temps tiempo tempo czas время час уақыт 时间 時間 时刻 時刻")
DATE_WORDS = _set("date datum fecha дата 日期 日付")
# These suggest a time, but give way to a column that is called by one of the time's words.
STAMP_WORDS = DATE_WORDS | _set(
    "timestamp stamp ts datetime clock elapsed epoch unix unixtime uptime runtime utc zeitstempel uhrzeit "
    "laufzeit messzeit horodatage heure durée hora 时间戳 日時 経過時間 タイムスタンプ"
)
COUNTER_WORDS = _set(
    "frame step index idx id n no nr num number row record sample scan seq counter lfd nummer zeile "
    "numéro ligne échantillon número fila muestra nº п з пп кадр шаг крок номер 序号 编号 番号 フレーム"
)
QUANTITY_WORDS = _set(
    "länge höhe durée déplacement vitesse accélération ángulo posición aceleración "
    "угол кут перемещение переміщення положение положення ход хід скорость швидкість ускорение прискорення "
    "сила момент 角度 转角 轉角 位移 位置 行程 升程 速度 转速 角速度 加速度 扭矩 转矩 力矩 "
    "変位 回転角 回転角度 回転数 荷重 トルク リフト"
)


def words_of(name: str) -> list[str]:
    """In small letters, without punctuation."""
    return re.findall(r"[^\W_]+", name.casefold())


def is_time_name(name: str) -> bool:
    """Adams puts the model and the run before it: .model_1.Last_Run.TIME."""
    return " ".join(words_of(name)) in TIME_WORDS or name.casefold().endswith(".time")


def suggests_time(name: str) -> bool:
    words = words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    return is_time_name(name) or any(word != "t" and word in TIME_WORDS | STAMP_WORDS for word in words)


def is_counter_name(name: str) -> bool:
    """Also of signs alone, such as # and №."""
    return all(word in COUNTER_WORDS for word in words_of(name))
