"""Text on pictures, in a font that is always there and has Greek and Cyrillic letters."""

from __future__ import annotations

import textwrap
from functools import cache
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from oloid.formats.colors import Color


def font_file(bold: bool = False) -> Path:
    from matplotlib import get_data_path

    return Path(get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")


@cache
def font(pixels: int, bold: bool = False) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_file(bold), max(pixels, 6))


def shortened(text: str, face: ImageFont.FreeTypeFont, width: float) -> str:
    """One line that fits in `width` pixels."""
    text = " ".join(text.split())[:400]
    while len(text) > 1 and face.getlength(text) > width:
        text = text[: int(0.95 * len(text)) - 1] + "…"
    return text


def notice(text: str, color: str, size: tuple[int, int]) -> Image.Image:
    """A white picture with the text wrapped to its width."""
    image, face = Image.new("RGB", size, "white"), font(14)
    letters = max(int((size[0] - 24) / face.getlength("n")), 10)
    lines = [part for line in text[:2000].splitlines() for part in textwrap.wrap(line, letters)]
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
