"""Telling the code page of text that is not Unicode."""

from __future__ import annotations

import re

from oloid.model.data_files.heading_words import COUNTER_WORDS, QUANTITY_WORDS, STAMP_WORDS, TIME_WORDS
from oloid.model.expressions.units import COMMON, known_unit, plain_typography

# Chinese, Japanese and Korean; DOS, Unix and the old Macintosh; Central Europe.
_OTHERS = ("gb18030", "cp932", "cp950", "euc_jp", "cp949", "cp866", "koi8_u", "cp850", "mac_roman", "cp1250")
_SAMPLE = 200_000
_KNOWN = TIME_WORDS | STAMP_WORDS | COUNTER_WORDS | QUANTITY_WORDS | {"°c"}
_WORD_BYTES = re.compile(rb"[A-Za-z\xc0-\xd6\xd8-\xff]+")
_TOKEN = re.compile(r"[^\x00-@\[-`{-\x7f【】〔〕]+")
_WORD = re.compile(r"[^\x00-@\[-`{-\x7f\xa0°·×²³«»–—“”’№±]+")
_NATURAL_WORD = re.compile("[А-ЯЁЄІЇҐ]?[а-яёєіїґ]*|[А-ЯЁЄІЇҐ]+|[A-ZÀ-Ý]?[a-zß-ÿµ]*|[A-ZÀ-Ý]+")


def code_page(data: bytes) -> tuple[str, bool]:
    """The likeliest, and whether it is certain.

    A table may have only two words, too few for statistics. So the units and headings that are known come
    first, then the look of the words, and charset-normalizer last.
    """
    lines = [line for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:1000])[:_SAMPLE]
    usual = _cyrillic_or_western(sample)
    texts = {name: text for name in (usual, "cp1251", "cp1252", *_OTHERS) if (text := _decoded(sample, name))}
    scores = {name: _known_words(text) for name, text in texts.items()}
    best = [name for name in scores if scores[name] == max(scores.values())]
    natural = usual in texts and _reads_naturally(texts[usual])
    by_chance = 4 * scores[best[0]] < len(_tokens(texts[best[0]]))  # a known word or two among many
    if natural and (usual in best or by_chance):
        return usual, True
    if scores[best[0]] and len({texts[name] for name in best}) == 1:
        return best[0], True
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=best, preemptive_behaviour=False).best()
    return (guess.encoding if guess else best[0]), False


def _decoded(sample: bytes, encoding: str) -> str:
    try:
        return sample.decode(encoding)
    except UnicodeDecodeError as error:
        return sample[: error.start].decode(encoding) if error.start >= _SAMPLE - 4 else ""


def _cyrillic_or_western(sample: bytes) -> str:
    """Cyrillic words are all high bytes; Western ones have an accent here and there among ASCII letters."""
    words = [word for word in _WORD_BYTES.findall(sample) if not word.isascii()]
    cyrillic = sum(len(word) for word in words if min(word) > 127)
    return "cp1251" if 2 * cyrillic > sum(map(len, words)) else "cp1252"


def _tokens(text: str) -> set[str]:
    return {token for token in _TOKEN.findall(plain_typography(text)) if not token.isascii()}


def _known_words(text: str) -> int:
    return sum(token.casefold() in _KNOWN or known_unit(token) is not None for token in _tokens(text))


def _reads_naturally(text: str) -> bool:
    """Under the wrong code page, words mix alphabets, signs and capitals."""
    words = [word for word in _WORD.findall(text) if not word.isascii()]
    natural = [word for word in words if word in COMMON or _NATURAL_WORD.fullmatch(word)]
    return len(natural) >= 0.9 * len(words)
