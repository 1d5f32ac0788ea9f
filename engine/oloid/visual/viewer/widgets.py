"""The viewer's buttons and sliders: laid out in rows, painted into a picture, and found under the mouse.

VTK's own widgets neither scroll nor keep their size in pixels, which a model with dozens of parameters needs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from PIL import Image, ImageDraw

from oloid.visual.render.lettering import font, shortened

PANEL_COLOR = "#f1f3f6"
INK, MUTED, ACCENT, ALARM = "#1f2933", "#6b7280", "#1f6fb2", "#c8372d"
_TRACK_COLOR = "#c9ced6"
_MARGIN, _GAP, _KNOB = 12, 6, 6
_TEXT_PIXELS = 12


class Box(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int

    @property
    def size(self) -> tuple[int, int]:
        return self.right - self.left, self.bottom - self.top

    def holds(self, x: int, y: int) -> bool:
        return self.left <= x <= self.right and self.top <= y <= self.bottom


@dataclass(eq=False)
class Label:
    text: Callable[[], str]
    color: Callable[[], str] = lambda: MUTED
    share: float = 1.0  # of its row's width
    bold: bool = False
    height = 18

    def look(self) -> tuple:
        return self.text(), self.color()

    def paint(self, pen: ImageDraw.ImageDraw, box: Box) -> None:
        face = font(_TEXT_PIXELS, self.bold, self.text())
        text = shortened(self.text(), face, box.right - box.left)
        pen.text((box.left, (box.top + box.bottom) / 2 + 2), text, self.color(), face, anchor="lm")


@dataclass(eq=False)
class Button:
    name: str
    press: Callable[[], None]
    lit: Callable[[], bool] = lambda: False
    text: Callable[[], str] | None = None  # else its name
    share: float = 1.0
    height = 26

    def look(self) -> tuple:
        return self.text() if self.text else self.name, self.lit()

    def paint(self, pen: ImageDraw.ImageDraw, box: Box) -> None:
        text, lit = self.look()
        pen.rounded_rectangle(box, 4, ACCENT if lit else "white", ACCENT if lit else _TRACK_COLOR)
        face = font(_TEXT_PIXELS, text=text)
        middle = (box.left + box.right) / 2, (box.top + box.bottom) / 2
        pen.text(middle, shortened(text, face, box.right - box.left - 4), "white" if lit else INK, face, "mm")


@dataclass(eq=False)
class Slider:
    """`value` and `move` work in fractions of the slider's length."""

    name: str
    value: Callable[[], float]
    move: Callable[[float], None]
    text: Callable[[], str]
    share: float = 1.0
    height = 30

    def look(self) -> tuple:
        return self.value(), self.text()

    def fraction_at(self, box: Box, x: float) -> float:
        return min(max((x - box.left - _KNOB) / max(box.right - box.left - 2 * _KNOB, 1), 0.0), 1.0)

    def paint(self, pen: ImageDraw.ImageDraw, box: Box) -> None:
        value, text = self.look()
        face = font(_TEXT_PIXELS)
        room = box.right - box.left - face.getlength(text) - _GAP
        name_face = font(_TEXT_PIXELS, text=self.name)
        pen.text((box.left, box.top), shortened(self.name, name_face, room), INK, name_face)
        pen.text((box.right, box.top), text, ACCENT, face, anchor="ra")
        y = box.bottom - _KNOB - 1
        x = round(box.left + _KNOB + min(max(value, 0), 1) * (box.right - box.left - 2 * _KNOB))
        pen.line((box.left, y, box.right, y), _TRACK_COLOR, 3)
        pen.line((box.left, y, x, y), ACCENT, 3)
        pen.rounded_rectangle((x - 4, y - _KNOB, x + 4, y + _KNOB), 2, ACCENT)


Control = Label | Button | Slider


class Panel:
    """Rows of controls, which scroll where they are too many."""

    def __init__(self, rows: Sequence[Sequence[Control]]) -> None:
        self._rows = [row for row in rows if row]
        self.full_height = 2 * _MARGIN - _GAP + sum(_height(row) + _GAP for row in self._rows)
        self.size = (1, 1)
        self._scrolled = 0
        self._painted: tuple = ()

    def scroll(self, pixels: int) -> None:
        self._scrolled = max(0, min(self._scrolled + pixels, self.full_height - self.size[1]))

    def boxes(self) -> Iterator[tuple[Control, Box]]:
        """The controls that can be seen, from the panel's top left corner."""
        top = _MARGIN - self._scrolled
        for row in self._rows:
            bottom = top + _height(row)
            if bottom > 0 and top < self.size[1]:
                unit = max(self.size[0] - 2 * _MARGIN - _GAP * (len(row) - 1), 0) / sum(c.share for c in row)
                left: float = _MARGIN
                for control in row:
                    right = left + unit * control.share
                    yield control, Box(round(left), top, round(right), bottom)
                    left = right + _GAP
            top = bottom + _GAP

    def control_at(self, x: int, y: int) -> tuple[Control, Box] | None:
        return next(((control, box) for control, box in self.boxes() if box.holds(x, y)), None)

    def new_picture(self) -> Image.Image | None:
        """None if it would be the same as the last."""
        self.scroll(0)
        look = (self.size, self._scrolled, *(control.look() for control, _ in self.boxes()))
        if look == self._painted:
            return None
        self._painted = look
        image = Image.new("RGB", self.size, PANEL_COLOR)
        pen = ImageDraw.Draw(image)
        for control, box in self.boxes():
            control.paint(pen, box)
        width, height = self.size
        if self.full_height > height:
            top, bottom = (height * y / self.full_height for y in (self._scrolled, self._scrolled + height))
            pen.line((width - 4, top, width - 4, bottom), MUTED, 3)
        return image


def _height(row: Sequence[Control]) -> int:
    return max(control.height for control in row)
