import struct
import subprocess

import imageio_ffmpeg
import numpy as np
from PIL import Image

from oloid.visual.render.video_encoding import write_mp4


def test_an_mp4_has_its_colour_tags_and_its_colours(tmp_path):
    color = (217, 98, 43)
    write_mp4(tmp_path / "a.mp4", [Image.new("RGB", (64, 48), color)] * 3, (64, 48), 30)
    box = (tmp_path / "a.mp4").read_bytes().partition(b"colrnclx")[2][:7]
    # As H.273 numbers them: BT.709's primaries, sRGB's transfer, BT.709's matrix, and the limited range.
    assert struct.unpack(">HHHB", box) == (1, 13, 1, 0)
    decode = [
        imageio_ffmpeg.get_ffmpeg_exe(),
        "-i",
        tmp_path / "a.mp4",
        "-pix_fmt",
        "rgb24",
        "-f",
        "rawvideo",
        "-",
    ]
    pixels = subprocess.run(decode, input=b"", capture_output=True, check=True).stdout
    assert np.abs(np.frombuffer(pixels, np.uint8).reshape(-1, 3) - np.array(color)).max() <= 3
