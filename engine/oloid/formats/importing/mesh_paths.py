"""Finding a mesh from the path that another computer wrote for it."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote

from oloid.errors import InputError
from oloid.formats.importing.notes import Notes
from oloid.model.data_files.meshes import MeshFile

_LEVELS_UP = 4  # from urdf/robots/arm/ to the folder that holds the package


class MeshFinder:
    def __init__(self, folder: Path, more_folders: Sequence[Path]) -> None:
        self._folder = folder.absolute()
        self._more = [more.absolute() for more in more_folders]
        self._found: dict[str, Path | None] = {}

    def find(self, written: str) -> Path | None:
        if written not in self._found:
            matches = (_existing(base, parts) for base, parts in self._candidates(written))
            self._found[written] = next(filter(None, matches), None)
        return self._found[written]

    def _candidates(self, written: str) -> Iterator[tuple[Path, list[str]]]:
        scheme, separator, path = written.strip().replace("\\", "/").rpartition("://")
        around = [self._folder, *self._folder.parents][: _LEVELS_UP + 1]
        for spelling in dict.fromkeys((path, unquote(path))):
            parts = [part for part in spelling.split("/") if part]
            if not parts or "\0" in spelling:
                continue
            if scheme in ("package", "model"):
                packages = [
                    Path(entry) for entry in os.environ.get("ROS_PACKAGE_PATH", "").split(os.pathsep) if entry
                ]
                for base in (*self._more, *around, *packages):
                    yield base, parts
                    yield base, parts[1:]  # the package's folder has been renamed
            elif (scheme == "file" or not separator) and not spelling.startswith("//"):  # not a network share
                anchor = Path(spelling).anchor
                yield (Path(anchor), list(Path(spelling).parts[1:])) if anchor else (self._folder, parts)
                yield from ((base, parts) for base in self._more)
            for base in (*self._more, self._folder):
                yield from (
                    (base, [*inner, parts[-1]]) for inner in ([], ["meshes"], ["..", "meshes"], ["assets"])
                )


def _existing(base: Path, parts: list[str]) -> Path | None:
    """Letter case is ignored where it must be, as it was on the Windows machine that made the file."""
    try:
        for part in parts:
            if not (base / part).exists():
                part = next((name for name in sorted(os.listdir(base)) if name.lower() == part.lower()), part)  # noqa: PTH208
            base = base / part
        return base.resolve() if base.is_file() else None
    except (OSError, ValueError):
        return None


def drawable(path: Path | None, written: str, notes: Notes) -> Path | None:
    """The path of a mesh that can be drawn; any other is noted."""
    if path is None:
        notes.harmless("missing meshes (name their folder with --mesh-folder)", written)
        return None
    try:
        MeshFile(path)
    except InputError:
        notes.harmless("meshes that are empty, too large, or not STL, OBJ, PLY, GLB or STEP", written)
        return None
    return path
