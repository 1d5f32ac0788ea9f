"""Text on pictures."""

from __future__ import annotations

import textwrap
from functools import cache, lru_cache

from PIL import Image, ImageDraw, ImageFont

from oloid.formats.colors import Color
from oloid.printable import printable
from oloid.visual.plots.fonts import fallback_families, file_of, lacking, own_font


@lru_cache(maxsize=1000)
def font_file(text: str, bold: bool = False) -> str:
    """Pillow and VTK set a text in one font, so this is the one that has most of its letters."""
    files = [own_font(bold), *(file_of(family, bold) for family in fallback_families(text))]
    return files[0] if len(files) == 1 else min(files, key=lambda file: len(lacking(file, text)))


def font(pixels: int, bold: bool = False, text: str = "") -> ImageFont.FreeTypeFont:
    """Give `text` where it is a user's, and so may be in any script."""
    file = font_file(text, bold)
    return _sized(str(file), getattr(file, "face_index", 0), max(pixels, 6))


@cache
def _sized(file: str, face: int, pixels: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(file, pixels, face)


def shortened(text: str, face: ImageFont.FreeTypeFont, width: float) -> str:
    """One line that fits in `width` pixels."""
    text = printable(" ".join(text.split()))[:400]
    while len(text) > 1 and face.getlength(text) > width:
        text = text[: int(0.95 * len(text)) - 1] + "…"
    return text


def notice(text: str, color: str, size: tuple[int, int]) -> Image.Image:
    """A white picture with the text wrapped to its width."""
    image, face = Image.new("RGB", size, "white"), font(14, text=text)
    letters = max(int((size[0] - 24) / face.getlength("n")), 10)
    lines = [part for line in printable(text[:2000]).splitlines() for part in textwrap.wrap(line, letters)]
    ImageDraw.Draw(image).text((12, 12), "\n".join(lines), color, face, spacing=6)
    return image


def to_hex(color: Color) -> str:
    return "#" + bytes(round(255 * part) for part in color).hex()


def ink_on(background: Color) -> str:
    red, green, blue = background
    return "#1f2933" if 0.3 * red + 0.6 * green + 0.1 * blue > 0.5 else "#e8ebef"


def clock_text(time: float, end: float) -> str:
    """With as many decimals as give `end` three or four figures."""
    decimals = next((places for places in range(1, 9) if end * 10**places >= 200), 2)
    return f"t = {time:.{decimals}f} s"
