"""Units written as words, in English, German, French, Spanish, Ukrainian, Russian, Chinese and Japanese."""

from __future__ import annotations

# By the symbol that they stand for. A word may have any capitals.
# Left out: час, which is an hour in Russian but the time in Ukrainian, and grad, which may be a gradian.
_WORDS = {
    "s": "sec secs second seconds sek sekunde sekunden seconde secondes seg segs segundo segundos "
    "сек секунда секунды секунди секунд секундах 秒 秒钟 秒鐘",
    "ms": "msec msecs millis millisec millisecond milliseconds msek millisekunde millisekunden milliseconde "
    "millisecondes mseg milisegundo milisegundos мсек миллисекунда миллисекунды миллисекунд миллисекундах "
    "мілісекунда мілісекунди мілісекунд мілісекундах 毫秒 ミリ秒",
    "us": "usec µsec micros microsecond microseconds mikrosekunde mikrosekunden microseconde microsecondes "
    "microsegundo microsegundos мкс микросекунды микросекунд мікросекунди мікросекунд 微秒 マイクロ秒",
    "min": "min mins minute minutes minuten minuto minutos мин минута минуты минут минутах "
    "хв хвилина хвилини хвилин хвилинах 分 分钟 分鐘",
    "h": "hour hours std stunde stunden heure heures hora horas часы часов часах година години годин "
    "小时 小時",
    "day": "day days tag tage tagen jour jours día días сут сутки суток доба доби діб 天",
    "deg": "deg degs degree degrees winkelgrad altgrad degré degrés degre degres grado grados "
    "град градус градуса градусы градусов градусах градуси градусів 度",
    "rad": "rad rads radian radians radiant bogenmaß radián radianes рад радиан радианы радианах "
    "радіан радіани радіанів радіанах 弧度 ラジアン",
    "rev": "rev revs revolution revolutions turn turns umdr umdrehung umdrehungen tr trs tour tours "
    "vuelta vueltas revolución revoluciones об оборот обороты оборотов оборотах оберт оберти обертів "
    "обертах 转 轉 圈 回転",
    "rpm": "rpm upm",
    "m": "meter meters metre metres metern mètre mètres metro metros метр метры метров метрах метри метрів "
    "米 メートル",
    "cm": "centimeter centimeters centimetre centimetres zentimeter zentimetern centimètre centimètres "
    "centímetro centímetros centimetros сантиметр сантиметры сантиметров сантиметрах сантиметри "
    "сантиметрів 厘米 センチメートル センチ",
    "mm": "millimeter millimeters millimetre millimetres millimetern millimètre millimètres milímetro "
    "milímetros milimetros мм миллиметр миллиметры миллиметров миллиметрах міліметр міліметри міліметрів "
    "міліметрах 毫米 ミリメートル ミリ",
    "um": "micron microns mikrometer micromètre micromètres micrómetro micrómetros micras микрон мікрон "
    "微米 マイクロメートル ミクロン",
    "km": "kilometer kilomètre kilomètres kilómetro kilómetros километр кілометр 千米 公里 キロメートル",
    "in": "inch inches zoll pouce pouces pulg pulgada pulgadas дюйм дюймы дюймов дюйми дюймів 英寸 インチ",
    "g": "gramm gramme grammes gramo gramos грамм грам 克 グラム",
    "kg": "kilogramm kilogramme kilogrammes kilogramo kilogramos кг килограмм кілограм 千克 公斤 キログラム",
    "N": "newton newtons ньютон ньютоны ньютонов ньютонах ньютони ньютонів 牛 牛顿 牛頓 ニュートン",
    "kN": "kilonewton kilonewtons килоньютон кілоньютон 千牛 キロニュートン",
    "Nm": "newtonmeter newtonmetern newtonmètre newtonmètres 牛米 牛顿米 ニュートンメートル",
    "J": "joule joules julio julios джоуль 焦 焦耳 ジュール",
    "W": "watt watts vatio vatios ватт ват 瓦 瓦特 ワット",
    "kW": "kilowatt kilowatts kilovatio kilovatios киловатт кіловат 千瓦 キロワット",
    "Pa": "pascal pascals pascales паскаль 帕 パスカル",
    "kPa": "千帕",
    "MPa": "兆帕",
    "bar": "bar bares бар 巴 バール",
    "Hz": "hertz hercio hercios герц 赫兹 ヘルツ",
    "%": "percent prozent pourcent",
}
SYMBOL_OF_WORD = {word.casefold(): symbol for symbol, words in _WORDS.items() for word in words.split()}
