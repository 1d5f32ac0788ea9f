"""`oloid.view`: a mechanism in an interactive window."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Any

from oloid.errors import InputError
from oloid.model.model import Model
from oloid.visual.render.opengl import require_opengl
from oloid.visual.scenes.lookup import find_scene, with_options
from oloid.visual.viewer.control_panel import with_every_layer
from oloid.visual.viewer.player import Player

if TYPE_CHECKING:
    from oloid.analysis.results.result import Result
    from oloid.visual.viewer.window import Window


def view(
    subject: str | os.PathLike[str] | Model | Result,
    *,
    overrides: Mapping[str, Any] | None = None,
    duration: float | str | None = None,
    charts: Sequence[str] = (),
    mode: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> dict[str, str]:
    """Show a model or a scene until its window is closed, and return the parameters that the sliders changed.

    `charts` are outputs or expressions to offer first, and `mode` is a mode shape to start with, from 1.
    """
    if not isinstance(subject, str | os.PathLike | Model):
        duration = duration or (float(subject.time[-1]) if subject.status == "ok" else None) or None
        subject = subject.model
    with closing(open_window(subject, overrides, duration, charts, mode, progress)) as window:
        window.run()
        return window.player.written_overrides()


def open_window(
    subject: str | os.PathLike[str] | Model,
    overrides: Mapping[str, Any] | None = None,
    duration: float | str | None = None,
    charts: Sequence[str] = (),
    mode: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Window:
    scene = with_options(find_scene(subject, overrides), end=duration, charts=charts)
    require_opengl(on_screen=True)
    player = Player(with_every_layer(scene), progress)
    if mode is not None:
        player.show_mode(mode - 1)
        if player.mode is None and player.trouble is not None:
            raise player.trouble
        if player.mode != mode - 1:
            raise InputError(f"there is no mode {mode}", fix="`oloid modes MODEL` lists them, from 1")
    from oloid.visual.viewer.window import Window

    return Window(player, scene.layers())
