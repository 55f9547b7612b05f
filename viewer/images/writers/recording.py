"""Writing RGB frames as an animated WebP or GIF, or as MP4 through ffmpeg. One frame is held at a time."""

import contextlib
import itertools
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

from PIL import GifImagePlugin, Image

from viewer.core.arrays import Bytes
from viewer.core.errors import UsageError, ViewerError
from viewer.core.files import written_whole
from viewer.core.pixels import Size

_TICKS = {".webp": 1000, ".gif": 100, ".mp4": 1000}  # a second, in which each format counts its delays
_FASTEST = {".webp": 90, ".gif": 50, ".mp4": 240}  # frames a second; players slow faster animations down
_LONGEST_SIDE = 16383  # of a WebP


def check_recording(path: Path, size: Size, fps: int) -> None:
    """Refuse what cannot be written, before any frame is drawn."""
    suffix = path.suffix.lower()
    if suffix not in _TICKS:
        raise UsageError(f"{path}: a recording must be .webp, .gif or .mp4")
    if fps > _FASTEST[suffix]:
        raise UsageError(f"{path}: {suffix} plays at most {_FASTEST[suffix]} frames a second")
    if suffix != ".mp4" and max(size) > _LONGEST_SIDE:
        raise UsageError(f"{path}: {size[0]}x{size[1]} is too large for {suffix}; record an .mp4")
    if suffix == ".mp4" and not shutil.which("ffmpeg"):
        raise ViewerError(f"{path}: MP4 needs ffmpeg; install it, or record a .webp or .gif")


def write_recording(frames: Iterator[Bytes], path: Path, size: Size, fps: int, count: int) -> None:
    """Write `count` frames that loop for ever, whole or not at all."""
    suffix = path.suffix.lower()
    with written_whole(path) as draft:
        if suffix == ".mp4":
            _write_mp4(frames, draft, size, fps)
            return
        # Each frame starts on the tick nearest its true time, so rounding never adds up.
        starts = [
            round(number * _TICKS[suffix] / fps) * 1000 // _TICKS[suffix] for number in range(count + 1)
        ]
        delays = [end - start for start, end in itertools.pairwise(starts)]
        if suffix == ".gif":
            _write_gif(frames, draft, delays)
        else:
            _Animation(frames, count).save(draft, save_all=True, duration=delays, loop=0, quality=70)


class _Animation(Image.Image):
    """Frames that are drawn only as Pillow's WebP writer seeks them. It cannot go back."""

    def __init__(self, frames: Iterator[Bytes], count: int) -> None:
        super().__init__()
        self.n_frames = count
        self._frames = frames
        self._number = -1
        self.seek(0)

    def seek(self, frame: int) -> None:
        if frame > self._number:
            image = Image.fromarray(next(self._frames))
            self.im, self._size, self._mode = image.im, image.size, image.mode
            self._number = frame


def _write_gif(frames: Iterator[Bytes], path: Path, delays: list[int]) -> None:
    """Frame by frame, each with its own palette. Pillow's `save` would hold them all."""
    with path.open("wb") as file:
        for frame, delay in zip(frames, delays, strict=True):
            image = Image.fromarray(frame).quantize()
            if file.tell() == 0:
                file.writelines(GifImagePlugin.getheader(image.copy(), info={"loop": 0})[0])
            parts = GifImagePlugin.getdata(image, duration=delay, include_color_table=True)
            file.writelines(parts)
            parts.clear()  # The list belongs to a class, which only the garbage collector would free.
        file.write(b";")


def _write_mp4(frames: Iterator[Bytes], path: Path, size: Size, fps: int) -> None:
    raw = f"-f rawvideo -pix_fmt rgb24 -s {size[0]}x{size[1]} -r {fps} -i -"
    even = "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709 -pix_fmt yuv420p -colorspace bt709"
    command = ["ffmpeg", *f"-y -v error {raw} {even} -crf 18 -movflags +faststart".split(), f"file:{path}"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as ffmpeg:
        assert ffmpeg.stdin
        with contextlib.suppress(BrokenPipeError):  # Then its own message says why.
            for frame in frames:
                ffmpeg.stdin.write(frame.tobytes())
        _, complaint = ffmpeg.communicate()
    if ffmpeg.returncode:
        raise OSError(f"ffmpeg failed: {' '.join(complaint.decode(errors='replace').splitlines()[:1])}")
