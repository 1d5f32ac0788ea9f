"""Installed fonts for the letters that DejaVu Sans lacks, such as Chinese and Japanese ones."""

from __future__ import annotations

import unicodedata
import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from matplotlib import font_manager, get_data_path
from matplotlib.font_manager import FontEntry, FontProperties

from oloid.errors import OloidWarning

# Chinese and Japanese share many characters but draw them differently. Kana show that a text is Japanese.
_JAPANESE = ("Yu Gothic", "Meiryo", "Hiragino Sans", "Noto Sans CJK JP")
_CHINESE = ("Microsoft YaHei", "PingFang SC", "Noto Sans CJK SC")
_KANA = frozenset(map(chr, range(0x3041, 0x30FB)))
# Boxes for every letter, and bitmaps of one size.
_UNUSABLE = ("last resort", "lastresort", "color emoji")


def own_font(bold: bool = False) -> str:
    """The file of the font that comes with matplotlib. It has Latin, Greek and Cyrillic letters."""
    return str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"))


def has_bold(family: str) -> bool:
    """Matplotlib complains when it is asked for a weight that a family lacks."""
    return any(
        each.name == family and each.weight in (700, "bold") for each in font_manager.fontManager.ttflist
    )


def file_of(family: str, bold: bool = False) -> str:
    weight = "bold" if bold and has_bold(family) else "normal"
    return font_manager.findfont(FontProperties(family=[family], weight=weight))


def lacking(file: str, letters: Iterable[str]) -> frozenset[str]:
    shown = frozenset(letter for letter in letters if unicodedata.category(letter) not in ("Cc", "Cf"))
    try:
        font = font_manager.get_font(file)
    except (OSError, RuntimeError):  # removed since matplotlib listed it, or damaged
        return shown
    return frozenset(letter for letter in shown if not font.get_char_index(ord(letter)))


def fallback_families(text: str) -> tuple[str, ...]:
    """The fonts that the text needs besides DejaVu Sans, the most useful first."""
    missing = frozenset() if text.isascii() else lacking(own_font(), text)
    families, missing = _covering(missing) if missing else ((), missing)
    if missing:
        warnings.warn(
            f"no installed font has {' '.join(sorted(missing)[:10])}, so the picture shows boxes\n"
            "  Fix: install a font for this script; for Chinese or Japanese, Noto Sans CJK (fonts-noto-cjk)",
            OloidWarning,
            stacklevel=1,
        )
    return families


@lru_cache(maxsize=1000)
def _covering(missing: frozenset[str]) -> tuple[tuple[str, ...], frozenset[str]]:
    """Few families that have these letters, and the letters that none has."""
    preferred = (*_JAPANESE, *_CHINESE) if missing & _KANA else (*_CHINESE, *_JAPANESE)
    installed, left, chosen = _installed(), {}, []
    for family in dict.fromkeys([*(name for name in preferred if name in installed), *installed]):
        left[family] = lacking(installed[family].fname, missing)
        if not left[family]:
            break
    for family in sorted(left, key=lambda name: len(left[name])):
        if missing - left[family]:
            chosen.append(family)
            missing &= left[family]
    return tuple(chosen), missing


@cache
def _installed() -> dict[str, FontEntry]:
    """A face of each family, sans-serif ones first."""
    manager = font_manager.fontManager
    # Matplotlib lists the fonts only once, so it does not know one that was installed since.
    for file in sorted(set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(file)
    entries = sorted(manager.ttflist, key=lambda entry: ("Sans" not in entry.name, entry.name))
    return {
        entry.name: entry
        for entry in entries
        if entry.style == "normal"
        and Path(entry.fname).is_file()
        and not any(word in entry.name.lower() for word in _UNUSABLE)
    }
