"""The viewer's window: the mechanism in a pyvista view, with the controls and a chart around it."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from PIL import Image
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import VTK_FONT_FILE
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkInteractionStyle import vtkInteractorStyleTrackballCamera
from vtkmodules.vtkRenderingCore import (
    vtkActor2D,
    vtkCoordinate,
    vtkImageMapper,
    vtkRenderer,
    vtkRenderWindow,
    vtkTextActor,
)

from oloid.errors import OloidError
from oloid.formats.colors import to_color
from oloid.printable import printable
from oloid.visual.render.animated_charts import ChartPicture
from oloid.visual.render.lettering import font_file, notice
from oloid.visual.render.opengl import open_plotter
from oloid.visual.render.scene_actors import SceneActors
from oloid.visual.scenes.camera import shot_of, viewpoint_of
from oloid.visual.scenes.sampled_run import outline_with_arrows
from oloid.visual.viewer.control_panel import ControlPanel
from oloid.visual.viewer.player import Player
from oloid.visual.viewer.widgets import ALARM, Box, Button, Panel, Slider

_LEAST_SIZE = (480, 320)
_SAMPLES = 4  # to a pixel, for anti-aliasing
_SCROLL_PIXELS = 54
_FRAME_SECONDS = 1 / 60
_LONGEST_TICK = 0.25  # so that the animation does not jump after a long solve


class Pane:
    """A rectangle of the window that shows a picture."""

    def __init__(self, window: vtkRenderWindow) -> None:
        self.box = Box(0, 0, 1, 1)
        self.renderer, self._mapper, actor = vtkRenderer(), vtkImageMapper(), vtkActor2D()
        self._mapper.SetColorWindow(255)
        self._mapper.SetColorLevel(127.5)
        actor.SetMapper(self._mapper)
        self.renderer.AddViewProp(actor)
        self.renderer.InteractiveOff()
        window.AddRenderer(self.renderer)

    def show(self, picture: Image.Image) -> None:
        data = vtkImageData()
        data.SetDimensions(*picture.size, 1)
        data.GetPointData().SetScalars(numpy_to_vtk(np.asarray(picture)[::-1].reshape(-1, 3), deep=True))
        self._mapper.SetInputData(data)


class Window:
    def __init__(self, player: Player, layers: set[str], size: tuple[int, int] = (1280, 800)) -> None:
        self.player, self.controls = player, ControlPanel(player, layers, self.look_from)
        self.plotter = open_plotter(size, on_screen=True)
        assert self.plotter.render_window is not None and self.plotter.iren is not None
        self._window, self._interactor = self.plotter.render_window, self.plotter.iren.interactor
        self._window.SetWindowName(f"{printable(player.scene.model.name)} - Oloid")
        self._actors = SceneActors(self.plotter)
        self.panes = {panel: Pane(self._window) for panel in (self.controls.side, self.controls.bottom)}
        self.chart_pane = Pane(self._window)
        self._shown: dict[str, tuple] = {}
        self._captions: list[vtkTextActor] = []
        self._dragging: tuple[Slider, Box, Pane] | None = None
        self._waiting: list[Callable[[], None]] = []
        self._drag_to: float | None = None
        self._stale, self.open = True, True
        self._listen()
        self._lay_out()
        self._update_actors()
        self.look_from("")
        self._window.SetMultiSamples(0)
        self._interactor.Initialize()
        self._window.Render()
        self._in_software = "llvmpipe" in self._window.ReportCapabilities()

    def run(self) -> None:
        """Until the window is closed. The loop is Python's, so that Ctrl-C ends it too."""
        last = time.monotonic()
        while self.open:
            now = time.monotonic()
            self.tick(min(now - last, _LONGEST_TICK))
            last = now
            time.sleep(max(_FRAME_SECONDS - (time.monotonic() - now), 0))

    def close(self) -> None:
        self.plotter.close()

    def tick(self, seconds: float) -> None:
        """Take the events, move on by `seconds`, and draw if anything has changed."""
        self._interactor.ProcessEvents()
        if self._interactor.GetDone():
            self.open = False
        if not self.open:
            return
        # Events only note what to do: a drag is solved once a frame, however often the mouse has moved.
        self._finish_drag_step()
        while self._waiting:
            self._waiting.pop(0)()
        self.player.advance(seconds)
        self._lay_out()
        self._update_actors()
        self._update_panes()
        # Without a graphics card, anti-aliasing would cut the frame rate to a third.
        samples = (
            0
            if self._in_software and (self.player.moving or self._dragging or self._style.GetState())
            else _SAMPLES
        )
        if self._changed("samples", samples):
            self._window.SetMultiSamples(samples)
        if self._stale:
            self._stale = False
            self._fit_depths()
            self._window.Render()

    def look_from(self, view: str) -> None:
        player = self.player
        bearings = player.setting.drawing.bearings
        viewpoint = bearings.standard(view) if view else viewpoint_of(player.scene.camera, bearings)
        outline = outline_with_arrows(
            player.setting, player.survey, self.controls.layers & set(player.survey.arrows)
        )
        aspect = self.view_box.size[0] / self.view_box.size[1]
        self._actors.aim(shot_of(outline, viewpoint, aspect, 1.0 if view else player.scene.camera.zoom))
        self._stale = True

    def _changed(self, part: str, *state: object) -> bool:
        """Whether what a part of the window depends on differs from when it was last asked."""
        before, self._shown[part] = self._shown.get(part), state
        same = before is not None and all(
            old is new or (isinstance(new, int | float | frozenset) and old == new)
            for old, new in zip(before, state, strict=True)
        )
        self._stale |= not same
        return not same

    def _lay_out(self) -> None:
        width, height = map(max, self._window.GetSize(), _LEAST_SIZE)
        if not self._changed("size", width, height):
            return
        side, bottom = self.panes.values()
        side.box, bottom.box, self.chart_pane.box, self.view_box = self.controls.lay_out(width, height)
        places: list[tuple[vtkRenderer, Box]] = [
            (pane.renderer, pane.box) for pane in (*self.panes.values(), self.chart_pane)
        ]
        for renderer, box in (
            *places,
            (self._actors.renderer, self.view_box),
            (self._actors.overlay, self.view_box),
        ):
            renderer.SetViewport(
                box.left / width, 1 - box.bottom / height, box.right / width, 1 - box.top / height
            )

    def _update_actors(self) -> None:
        player, actors = self.player, self._actors
        if self._changed("setting", player.setting):
            actors.build(player.scene, player.setting)
            for name, ends in player.gaps.items():
                self._mark_open(name, ends)
        if self._changed("sampled", player.setting, player.sampled):
            actors.load(player.sampled)
        layers = frozenset(self.controls.layers - ({"traces"} if player.mode is not None else set()))
        if self._changed("layers", player.setting, player.sampled, layers):
            actors.show_layers(layers)
            for caption in self._captions:
                actors.overlay.RemoveViewProp(caption)
            self._captions = [self._text(text, color, 13) for text, color in self.controls.legend()]
            for row, caption in enumerate(self._captions):
                caption.SetPosition(12, 8 + 18 * row)
        if self._changed("pose", player.setting, player.sampled, layers, player.frame):
            actors.pose(player.frame)

    def _mark_open(self, name: str, ends: np.ndarray) -> None:
        self._actors.mark_gap(ends)
        label = self._text(f" {name} is open ", ALARM, 16)
        label.GetTextProperty().SetBackgroundColor(1, 1, 1)
        label.GetTextProperty().SetBackgroundOpacity(0.9)
        label.GetTextProperty().SetJustificationToCentered()
        anchor = vtkCoordinate()
        anchor.SetValue(*ends.mean(axis=0))
        label.GetPositionCoordinate().SetReferenceCoordinate(anchor)
        label.SetPosition(0, 22)

    def _text(self, text: str, color: str, pixels: int) -> vtkTextActor:
        actor = vtkTextActor()
        actor.SetInput(
            text.replace("$", "＄").replace("|", "¦")
        )  # VTK would read these as a formula or a table
        style = actor.GetTextProperty()
        style.SetFontFamily(VTK_FONT_FILE)
        style.SetFontFile(str(font_file(text)))
        style.SetFontSize(pixels)
        style.SetColor(*to_color(color))
        self._actors.overlay.AddViewProp(actor)
        return actor

    def _update_panes(self) -> None:
        player, pane = self.player, self.chart_pane
        if self._changed("chart", player.rows, self.controls.chart, *pane.box.size):
            self._chart = self._draw_chart()
        moment = float(player.time) if player.in_run else None
        if self._changed("cursor", self._chart, moment, player.trouble, *pane.box.size):
            pane.show(
                self._chart.at(moment)
                if self._chart
                else notice(str(player.trouble or ""), ALARM, pane.box.size)
            )
        for panel, pane in self.panes.items():
            if (picture := panel.new_picture()) is not None:
                pane.show(picture)
                self._stale = True

    def _draw_chart(self) -> ChartPicture | None:
        if self.player.rows is None:
            return None
        try:
            return ChartPicture([self.controls.chart], self.player.rows, self.chart_pane.box.size, (1, 1, 1))
        except OloidError as error:
            self.player.trouble = error
            return None

    def _fit_depths(self) -> None:
        """VTK would fit them to the parts alone, and cut the arrows."""
        camera, setting = self._actors.renderer.GetActiveCamera(), self.player.setting
        depths = (setting.outline - camera.GetPosition()) @ camera.GetDirectionOfProjection()
        far = max(depths.max(), 0) + setting.size
        near = depths.min() - setting.size
        camera.SetClippingRange(near if camera.GetParallelProjection() else max(near, far / 100), far)

    def _listen(self) -> None:
        self._style = style = vtkInteractorStyleTrackballCamera()
        style.AutoAdjustCameraClippingRangeOff()
        handlers: dict[str, Callable[[], None]] = {
            "LeftButtonPressEvent": self._press,
            "LeftButtonDoubleClickEvent": self._press,
            "LeftButtonReleaseEvent": self._release,
            "MouseMoveEvent": self._move,
            "MouseWheelForwardEvent": partial(self._wheel, -1, style.OnMouseWheelForward),
            "MouseWheelBackwardEvent": partial(self._wheel, 1, style.OnMouseWheelBackward),
            "KeyPressEvent": self._key,
            "CharEvent": lambda: None,  # turns VTK's own keys off
        }
        for event in ("KeyPressEvent", "LeftButtonPressEvent", "ExitEvent"):
            self._interactor.RemoveObservers(event)  # pyvista's
        self._interactor.SetInteractorStyle(style)
        for event, handler in handlers.items():
            style.AddObserver(event, lambda *_, handler=handler: handler())  # type: ignore[arg-type]
        self._interactor.EnableRenderOff()
        self._interactor.AddObserver("RenderEvent", lambda *_: setattr(self, "_stale", True))
        self._interactor.AddObserver("ExitEvent", lambda *_: setattr(self, "open", False))

    def _pointer(self) -> tuple[int, int]:
        x, y = self._interactor.GetEventPosition()
        return x, self._window.GetSize()[1] - 1 - y

    def _panel_at_pointer(self) -> Panel | None:
        return next((panel for panel, pane in self.panes.items() if pane.box.holds(*self._pointer())), None)

    def _press(self) -> None:
        if (panel := self._panel_at_pointer()) is None:
            self._style.OnLeftButtonDown()
            return
        (x, y), pane = self._pointer(), self.panes[panel]
        control, box = panel.control_at(x - pane.box.left, y - pane.box.top) or (None, pane.box)
        if isinstance(control, Button):
            self._waiting.append(control.press)
        elif isinstance(control, Slider):
            self._dragging = control, box, pane
            self._move()

    def _move(self) -> None:
        if self._dragging is None:
            self._style.OnMouseMove()
        else:
            slider, box, pane = self._dragging
            self._drag_to = slider.fraction_at(box, self._pointer()[0] - pane.box.left)

    def _finish_drag_step(self) -> None:
        if self._dragging is not None and self._drag_to is not None:
            self._waiting.append(partial(self._dragging[0].move, self._drag_to))
        self._drag_to = None

    def _release(self) -> None:
        self._finish_drag_step()
        self._dragging = None
        self._waiting.append(self.player.settle)
        self._style.OnLeftButtonUp()

    def _wheel(self, sense: int, zoom: Callable[[], None]) -> None:
        if (panel := self._panel_at_pointer()) is None:
            zoom()
        else:
            panel.scroll(sense * _SCROLL_PIXELS)

    def _key(self) -> None:
        key = self._interactor.GetKeySym() or ""
        if key in ("q", "Q", "Escape"):
            self.open = False
        else:
            self._waiting.append(partial(self.controls.press_key, key))
