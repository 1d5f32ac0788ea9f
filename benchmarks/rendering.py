"""The cost of a video frame beside a bare pyvista render of the same meshes, and memory against length.

Usage: python benchmarks/rendering.py [--quick]
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from statistics import median

import numpy as np
from PIL import Image

import oloid
from oloid.visual.geometry import marks
from oloid.visual.render.offscreen import OffscreenRenderer
from oloid.visual.render.opengl import open_plotter
from oloid.visual.render.scene_actors import polydata
from oloid.visual.scenes.camera import shot_of, view_angle, viewpoint_of
from oloid.visual.scenes.lookup import find_scene
from oloid.visual.scenes.sampled_run import Setting, sample_run, set_up, survey_times
from oloid.visual.scenes.scene import Scene

SCENES = ("tumbling-machine", "spherical-crank")
# Bare pyvista's settings: its multisampling, and how many times larger it draws than the picture.
PEERS = {
    "its default anti-aliasing": (8, 1),
    "Oloid's anti-aliasing": (0, 2),
    "no anti-aliasing": (0, 1),
}


def bare_frames(
    scene: Scene, setting: Setting, rows: oloid.Result, size: tuple[int, int], samples: int, oversampling: int
) -> Iterator[object]:
    """As a script would do it: an actor for each mesh, moved by its matrix, and a screenshot."""
    with closing(open_plotter((oversampling * size[0], oversampling * size[1]))) as plotter:
        plotter.enable_lightkit()
        plotter.render_window.SetMultiSamples(samples)
        actors = [
            (
                body,
                plotter.add_mesh(polydata(part), color=part.color, opacity=part.opacity, smooth_shading=True),
            )
            for body, parts in setting.drawing.bodies.items()
            for part in parts
        ]
        radius = marks.line_radius(setting.size, setting.drawing.hub)
        for path in setting.paths:
            plotter.add_mesh(polydata(marks.path_surface(path.points, radius, path.color)), color=path.color)
        shot = shot_of(
            setting.outline, viewpoint_of(scene.camera, setting.drawing.bearings), size[0] / size[1]
        )
        plotter.camera_position = [shot.eye, shot.target, shot.up]
        plotter.camera.view_angle = np.degrees(view_angle(shot))
        plotter.show(auto_close=False)
        poses = {body: rows.pose(body) for body in scene.model.bodies}
        for frame in range(len(rows.time)):
            for body, actor in actors:
                matrix = np.eye(4)
                matrix[:3, 3], matrix[:3, :3] = poses[body][0][frame], poses[body][1][frame]
                actor.user_matrix = matrix
            plotter.render()
            yield Image.fromarray(plotter.screenshot(return_img=True)).reduce(oversampling)


def oloid_frames(
    scene: Scene, setting: Setting, rows: oloid.Result, size: tuple[int, int], times: np.ndarray
) -> Iterator[object]:
    """With its edges, arrows, charts and captions."""
    with closing(OffscreenRenderer(scene, setting, sample_run(rows, scene.arrows), rows, size)) as renderer:
        yield from renderer.pictures(rows, times)


def frame_seconds(frames: Iterator[object]) -> float:
    """The median, which leaves out the first frame's compiling of shaders."""
    return median(np.diff([time.perf_counter() for _ in frames]))


def frame_table(count: int, size: tuple[int, int]) -> None:
    ratios = " | With ".join(PEERS)
    print(f"| Scene, {size[0]} × {size[1]} | Oloid's frame | Ratio to bare pyvista with {ratios} |")
    print("|---" * (2 + len(PEERS)) + "|")
    for name in SCENES:
        scene = find_scene(name)
        result = oloid.simulate(scene.model)
        rows = result.at(survey_times(result, 0, result.time[-1]))
        setting = set_up(scene, sample_run(rows, scene.arrows))
        times = np.linspace(0, result.time[-1], count)
        own = frame_seconds(oloid_frames(scene, setting, rows, size, times))
        bare = [
            frame_seconds(bare_frames(scene, setting, result.at(times), size, *kind))
            for kind in PEERS.values()
        ]
        print(f"| {name} | {1000 * own:.0f} ms |", " | ".join(f"{own / each:.2f}" for each in bare), "|")


def peak_megabytes(frames: int, suffix: str, size: str) -> float:
    """Of a whole `oloid render` and its ffmpeg together, sampled while they run."""
    import psutil

    with tempfile.TemporaryDirectory() as folder:
        speed = oloid.load(SCENES[0]).duration * 25 / frames
        options = [
            "--out",
            str(Path(folder, "video" + suffix)),
            "--size",
            size,
            "--fps",
            "25",
            "--speed",
            str(speed),
        ]
        command = [sys.executable, "-m", "oloid", "render", SCENES[0], *options]
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        peak = 0
        while process.poll() is None:
            try:
                family = [process, *(child for child in process.children() if "ffmpeg" in child.name())]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            except psutil.Error:  # one has just ended
                continue
            time.sleep(0.05)
        if process.returncode != 0:
            raise RuntimeError(f"{' '.join(command)} failed")
    return peak / 1e6


def memory_table(few: int, many: int, size: str) -> None:
    print(f"| Peak memory, {size} | {few} frames | {many:,} frames | Ratio |\n|---|---|---|---|")
    for suffix in (".mp4", ".gif"):
        short, long = (peak_megabytes(frames, suffix, size) for frames in (few, many))
        print(f"| {suffix} | {short:.0f} MB | {long:.0f} MB | {long / short:.2f} |")


def main() -> None:
    quick = "--quick" in sys.argv
    frame_table(*((4, (320, 180)) if quick else (30, (1280, 720))))
    print()
    memory_table(*((3, 30, "160x90") if quick else (100, 1000, "640x360")))


if __name__ == "__main__":
    main()
