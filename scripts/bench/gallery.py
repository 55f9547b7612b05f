"""The gallery beside feh's, and with 5,000 files: python -m scripts.bench.gallery KODAK_FOLDER [RUNS]

Name a part after the runs to time only that.
"""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from PIL import Image

from scripts.arguments import add_names, parser_with_kodak
from scripts.bench.photographs import camera_photographs
from scripts.bench.screen import LEFT, WHEEL_DOWN, WHEEL_UP, Screen, processor_seconds, virtual_screen
from scripts.bench.viewers import DDTVIEW
from viewer.core.text import markdown

_FEH = "feh --thumbnails --thumb-width 176 --thumb-height 176 --limit-width 1900"  # as large as ours
_QUIET = 0.5  # seconds with no change and little work, after which a program has finished
_SECONDS = 3  # of scrolling
_NOTCHES_A_SECOND = 8  # of the wheel; each is half a row


def linked(pictures: Sequence[Path], count: int, folder: Path) -> Path:
    """A new folder of that many files. Thumbnails are cached by name, so none of them has one."""
    made = Path(tempfile.mkdtemp(dir=folder))
    for number in range(count):
        os.link(pictures[number % len(pictures)], made / f"{number:04}.jpg")
    return made


def last_change(screen: Screen, program: subprocess.Popen[bytes]) -> float:
    """The clock's time when the screen last changed, once the program has come to rest."""
    changed, before = time.perf_counter(), b""
    while True:
        start, used = time.perf_counter(), processor_seconds(program)
        while time.perf_counter() < start + _QUIET:
            if (now := screen.pixels[::48, ::48].tobytes()) != before:
                changed, before = time.perf_counter(), now
            time.sleep(0.01)
        if changed < start and processor_seconds(program) - used < 0.1 * _QUIET:
            return changed


def frame_rate(screen: Screen, act: Callable[[float], None]) -> float:
    return len(screen.changes(_SECONDS, act, screen.pixels[:, 100, 1])) / _SECONDS


def turning(screen: Screen, wheel: int) -> Callable[[float], None]:
    turned = 0

    def turn(now: float) -> None:
        nonlocal turned
        if now * _NOTCHES_A_SECOND >= turned:
            screen.button(wheel)
            turned += 1

    return turn


def filling(screen: Screen, kodak: Path, scratch: Path) -> dict[str, float]:
    """From the launch, so ours includes showing the first picture."""
    folder, times = linked(camera_photographs(kodak, 10), 40, scratch), {}
    for name in ("ddtview", "ddtview, from its cache", "feh"):
        start = time.perf_counter()
        command = _FEH.split() if name == "feh" else [DDTVIEW, "--fullscreen"]
        with screen.running([*command, folder]) as program:
            screen.seconds_until(lambda: bool(screen.pixels[::48, ::48].any()))
            if name != "feh":
                screen.key("Return")
            times[f"launch to 40 thumbnails, {name}, s"] = last_change(screen, program) - start
        screen.seconds_until(lambda: not screen.pixels[::48, ::48].any())
    return times


def scrolling(screen: Screen, kodak: Path, scratch: Path) -> dict[str, float]:
    small = [scratch / f"{path.stem}.jpg" for path in sorted(kodak.glob("*.png"))]
    for path in small:
        Image.open(kodak / f"{path.stem}.png").save(path, quality=90)
    figures, folder = {}, linked(small, 5000, scratch)
    x, y = screen.size[0] / 2, screen.size[1] / 2
    screen.point(x, y)
    start = time.perf_counter()
    with screen.running([DDTVIEW, "--fullscreen", "--zoom", "4", "--renderer", "pixel", folder]) as program:
        screen.seconds_until(lambda: bool(screen.pixels[100, 100].any()))
        figures["launch to the first of 5,000 pictures, s"] = time.perf_counter() - start
        screen.key("Insert")  # It has no action, and ends the hint.
        last_change(screen, program)
        screen.button(LEFT, down=True)
        figures["dragging it at zoom 4, frames/s"] = frame_rate(
            screen, lambda now: screen.point(x + 150 * now, y + 100 * now)
        )
        screen.button(LEFT, down=False)
        last_change(screen, program)
        start, corner = time.perf_counter(), screen.pixels[:4, :4].tobytes()
        screen.key("Return")
        figures["Enter to the gallery, s"] = screen.seconds_until(
            lambda: screen.pixels[:4, :4].tobytes() != corner
        )
        figures["Enter to a screenful of thumbnails, s"] = last_change(screen, program) - start
        figures["scrolling onto new thumbnails, frames/s"] = frame_rate(screen, turning(screen, WHEEL_DOWN))
        last_change(screen, program)
        figures["scrolling back, frames/s"] = frame_rate(screen, turning(screen, WHEEL_UP))
        last_change(screen, program)
        used = processor_seconds(program)
        time.sleep(_SECONDS)
        figures["at rest, % of a core"] = 100 * (processor_seconds(program) - used) / _SECONDS
    screen.seconds_until(lambda: not screen.pixels[100, 100].any())
    return figures


def main() -> None:
    parts = {"filling": filling, "scrolling": scrolling}
    parser = parser_with_kodak(__doc__)
    parser.add_argument("runs", metavar="RUNS", nargs="?", type=int, default=5)
    add_names(parser, parts)
    args = parser.parse_args()
    with virtual_screen() as screen, tempfile.TemporaryDirectory() as scratch:
        for part in (parts[name] for name in args.names):
            screen.point(10, 10)  # off the points that are watched
            results = [part(screen, args.kodak, Path(scratch)) for _ in range(args.runs)]
            rows = [[name, f"{statistics.median(run[name] for run in results):.3g}"] for name in results[0]]
            print(markdown([[part.__name__, "median"], *rows]), end="\n\n")


if __name__ == "__main__":
    main()
