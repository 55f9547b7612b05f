"""Writing RGB frames as an animated WebP or GIF, or as MP4 through ffmpeg. One frame is held at a time."""

import contextlib
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

from viewer.core.arrays import Bytes
from viewer.core.errors import UsageError, ViewerError
from viewer.core.files import written_whole
from viewer.core.pixels import Size
from viewer.images.writers.formats import WRITERS
from viewer.images.writers.labels import FileLabel

_QUALITY = 70  # of a WebP
_FASTEST = {".webp": 90, ".gif": 50, ".mp4": 240}  # frames a second; players slow faster animations down
_LONGEST_SIDE = 16383  # of a WebP


def check_recording(path: Path, size: Size, fps: int) -> None:
    """Refuse what cannot be written, before any frame is drawn."""
    suffix = path.suffix.lower()
    if suffix not in _FASTEST:
        raise UsageError(f"{path}: a recording must be .webp, .gif or .mp4")
    if fps > _FASTEST[suffix]:
        raise UsageError(f"{path}: {suffix} plays at most {_FASTEST[suffix]} frames a second")
    if suffix != ".mp4" and max(size) > _LONGEST_SIDE:
        raise UsageError(f"{path}: {size[0]}x{size[1]} is too large for {suffix}; record an .mp4")
    if suffix == ".mp4" and not shutil.which("ffmpeg"):
        raise ViewerError(f"{path}: MP4 needs ffmpeg; install it, or record a .webp or .gif")


def write_recording(frames: Iterator[Bytes], path: Path, size: Size, fps: int, count: int) -> None:
    """Write `count` frames that loop for ever, whole or not at all."""
    if path.suffix.lower() == ".mp4":
        with written_whole(path) as draft:
            _write_mp4(frames, draft, size, fps)
        return
    label = FileLabel(says_srgb=False, quality=_QUALITY, pages=count, delay=1 / fps)
    with written_whole(path) as draft, draft.open("wb") as file:
        WRITERS[path.suffix.lower()].write(((frame, label) for frame in frames), file)


def _write_mp4(frames: Iterator[Bytes], path: Path, size: Size, fps: int) -> None:
    raw = f"-f rawvideo -pix_fmt rgb24 -s {size[0]}x{size[1]} -r {fps} -i -"
    even = "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709 -pix_fmt yuv420p -colorspace bt709"
    command = ["ffmpeg", *f"-y -v error {raw} {even} -crf 18 -movflags +faststart".split(), f"file:{path}"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as ffmpeg:
        assert ffmpeg.stdin
        with contextlib.suppress(BrokenPipeError):  # If ffmpeg has stopped reading, its own message says why.
            for frame in frames:
                ffmpeg.stdin.write(frame.tobytes())
        _, complaint = ffmpeg.communicate()
    if ffmpeg.returncode:
        raise OSError(f"ffmpeg failed: {' '.join(complaint.decode(errors='replace').splitlines()[:1])}")
