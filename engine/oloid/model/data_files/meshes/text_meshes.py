"""Meshes written as text.

STL and OBJ are read line by line here, so that a fault gets its line number, and because trimesh
misplaces OBJ's relative indices in a file of several objects and fans out concave faces.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator

import numpy as np

from oloid.model.data_files.meshes.limits import Unusable, require_few_triangles

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Numbers are parted by spaces, so a comma within one can only be a decimal comma.
_PLAIN_NUMBERS = str.maketrans({",": ".", "\N{MINUS SIGN}": "-", "\x1a": " ", "\ufeff": " "})


def read_stl(data: bytes) -> tuple[np.ndarray, np.ndarray]:
    vertices: list[tuple[float, ...]] = []
    corners, last = 0, ""
    for number, words in _statements(data):
        last = words[0]
        if last == "vertex":
            vertices.append(_point(words[1:], number))
            corners += 1
        elif last == "endloop":
            if corners != 3:
                raise Unusable(f"has a facet of {corners} vertices, at line {number}")
            corners = 0
    if corners:
        raise Unusable("is cut short: it ends within a facet")
    return np.array(vertices), np.arange(len(vertices)).reshape(-1, 3)


def read_obj(data: bytes) -> tuple[np.ndarray, np.ndarray]:
    points: list[tuple[float, ...]] = []
    polygons = []
    for number, words in _statements(data):
        if words[0] == "v":
            points.append(_point(words[1:4], number))
        elif words[0] == "f":
            polygons.append(_face(words[1:], len(points), number))
        elif words[0] == "surf":
            raise Unusable(f"has a free-form surface, at line {number}", "export it as polygons")
    vertices = np.array(points)
    return vertices, split_polygons(vertices, polygons)


def plain_ply(data: bytes) -> bytes:
    """A text PLY file with one space between words, and no comments or empty lines."""
    lines = (" ".join(words) for _, words in _statements(data) if words[0] not in ("comment", "obj_info"))
    return "\n".join(lines).encode("ascii", "replace") + b"\n"


def split_polygons(vertices: np.ndarray, polygons: list[list[int]]) -> np.ndarray:
    """Triangles that cover each face, concave ones included."""
    from manifold3d import triangulate

    require_few_triangles(sum(len(polygon) - 2 for polygon in polygons))
    faces = [np.array([polygon for polygon in polygons if len(polygon) == 3], dtype=np.int64).reshape(-1, 3)]
    larger = [polygon for polygon in polygons if len(polygon) > 4]
    quads = np.array([polygon for polygon in polygons if len(polygon) == 4], dtype=np.int64).reshape(-1, 4)
    if len(quads):
        a, b, c, d = vertices[quads].swapaxes(0, 1)
        folded = np.vecdot(np.cross(b - a, c - a), np.cross(c - a, d - a)) < 0
        quads[folded] = np.roll(quads[folded], 1, axis=1)
        faces.append(quads[:, (0, 1, 2, 0, 2, 3)].reshape(-1, 3))
    for polygon in larger:
        corners = vertices[polygon] - vertices[polygon[0]]
        normal = np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0)
        axis = int(np.abs(normal).argmax())
        plane = [(axis + 1) % 3, (axis + 2) % 3][:: 1 if normal[axis] > 0 else -1]
        faces.append(np.array(polygon)[triangulate([np.ascontiguousarray(corners[:, plane])])])
    return np.concatenate(faces)


def _statements(data: bytes) -> Iterator[tuple[int, list[str]]]:
    """Each line's number and words. Only names and comments lie outside ASCII, so no code page matters."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    text = data.decode(encoding or "utf-8", "replace").lower().translate(_PLAIN_NUMBERS)
    begun: list[str] = []
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        line = line.partition("#")[0].rstrip()
        words = begun + line.removesuffix("\\").split()
        begun = words if line.endswith("\\") else []
        if words and not begun:
            yield number, words


def _point(words: list[str], line: int) -> tuple[float, ...]:
    try:
        x, y, z = map(float, words)
    except ValueError:
        raise Unusable(f"has a vertex that is not three numbers, at line {line}") from None
    return x, y, z


def _face(words: list[str], known: int, line: int) -> list[int]:
    """OBJ counts vertices from 1, or backwards from the latest."""
    try:
        numbers = [int(word.partition("/")[0]) for word in words]
    except ValueError:
        numbers = []
    if len(numbers) < 3 or not all(0 < abs(number) <= known for number in numbers):
        raise Unusable(f"has a face that does not name three or more of its vertices, at line {line}")
    return [number - 1 if number > 0 else known + number for number in numbers]
