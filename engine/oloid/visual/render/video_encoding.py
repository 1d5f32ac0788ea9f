"""Pictures into MP4 and GIF files through ffmpeg, one frame in memory at a time."""

from __future__ import annotations

import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from PIL.Image import Image

from oloid.errors import SetupError

_MP4_FILTERS = (
    "crop=trunc(iw/2)*2:trunc(ih/2)*2",  # H.264 in the form that every player takes needs even sides
    "scale=out_color_matrix=bt709:out_range=tv",
    "format=yuv420p",
    # The tags keep the colours true. They go on the frames, since those override the encoder's options.
    "setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1",
)
_MP4_OPTIONS = (
    *("-vf", ",".join(_MP4_FILTERS)),
    *("-c:v", "libx264", "-preset", "veryfast", "-crf", "18", "-movflags", "+faststart", "-f", "mp4"),
)


def write_mp4(path: Path, frames: Iterable[Image], size: tuple[int, int], fps: float) -> None:
    _encode(frames, size, fps, *_MP4_OPTIONS, f"file:{path}")


def write_gif(
    path: Path,
    frames: Iterable[Image],
    size: tuple[int, int],
    fps: float,
    samples: Iterable[Image],
    repeat: bool,
) -> None:
    """The palette comes from a few `samples`, since choosing it from all frames would hold them all."""
    with tempfile.TemporaryDirectory() as folder:
        palette = f"file:{Path(folder) / 'palette.png'}"
        _encode(samples, size, fps, "-vf", "palettegen", "-update", "1", palette)
        options = ("-lavfi", "paletteuse=dither=none:diff_mode=rectangle", "-loop", "0" if repeat else "-1")
        _encode(frames, size, fps, "-i", palette, *options, "-f", "gif", f"file:{path}")


def require_ffmpeg() -> str:
    from imageio_ffmpeg import get_ffmpeg_exe

    try:
        return get_ffmpeg_exe()
    except RuntimeError:
        raise SetupError(
            "cannot write video: there is no ffmpeg", fix="install it, say with `sudo apt install ffmpeg`"
        ) from None


def _encode(frames: Iterable[Image], size: tuple[int, int], fps: float, *options: str) -> None:
    source = (
        "-f",
        "rawvideo",
        "-pix_fmt",
        "rgb24",
        "-s",
        "{}x{}".format(*size),
        "-r",
        f"{fps:.6g}",
        "-i",
        "-",
    )
    command = [require_ffmpeg(), "-y", "-loglevel", "error", *source, *options]
    with tempfile.TemporaryFile() as log:
        encoder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log)
        assert encoder.stdin is not None
        try:
            with suppress(BrokenPipeError), encoder.stdin:  # if ffmpeg stops, its log says why
                for frame in frames:
                    encoder.stdin.write(frame.tobytes())
            encoder.wait()
        finally:
            encoder.kill()
            encoder.wait()
        if encoder.returncode != 0:
            log.seek(0)
            reason = log.read().decode(errors="replace").strip().partition("\n")[0]
            raise OSError(f"ffmpeg stopped ({reason or f'status {encoder.returncode}'})")
