"""The window on a camera's photograph, watched from outside: python -m scripts.bench.window KODAK_FOLDER

Name parts after the folder to run only those.
"""

import itertools
import math
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image

import viewer
from scripts.arguments import add_names, parser_with_kodak
from scripts.bench.common import median_seconds
from scripts.bench.photographs import camera_photographs
from scripts.bench.screen import (
    LEFT,
    RIGHT,
    WHEEL_DOWN,
    WHEEL_UP,
    Screen,
    processor_seconds,
    status_megabytes,
    virtual_screen,
)
from scripts.bench.viewers import DDTVIEW
from viewer.core.text import markdown

Motion = Callable[[Screen, float], list[float]]  # Moves the view for some seconds; returns the frames' times.
_SECONDS = 1.5  # for a drag to come full circle
_ZOOMS = ("0.1", "0.27", "0.35", "0.6", "0.75", "0.9")  # 0.27 fits
_FILES = 500


@contextmanager
def showing(screen: Screen, *words: str | Path) -> Iterator[subprocess.Popen[bytes]]:
    """A full-screen window that has nothing left to do."""
    with screen.running([DDTVIEW, "--fullscreen", *words]) as program:
        screen.seconds_until(screen.shows_anything)
        screen.point(screen.size[0] * 0.6, screen.size[1] * 0.3)
        screen.key("F12")  # Any key ends the hint.
        wait_until_idle(program)
        yield program


def wait_until_idle(program: subprocess.Popen[bytes]) -> None:
    before = -1.0
    while (used := processor_seconds(program)) > before + 0.01:
        before = used
        time.sleep(0.15)


def dragging(button: int, held: str = "") -> Motion:
    def drag(screen: Screen, seconds: float) -> list[float]:
        x, y = screen.size[0] * 0.6, screen.size[1] * 0.3  # The pointer is drawn, so it keeps off the middle.
        screen.point(x, y)
        if held:
            screen.key(held, True)
        screen.button(button, True)

        def circle(now: float) -> None:
            angle = math.tau * now / _SECONDS
            screen.point(x + 80 * math.sin(angle), y + 80 - 80 * math.cos(angle))

        frames = screen.changes(seconds, circle)
        screen.button(button, False)
        if held:
            screen.key(held, False)
        return frames

    return drag


def zooming(screen: Screen, seconds: float) -> list[float]:
    """Out by a notch of the wheel and back, ten notches a second."""
    notches = 0

    def turn(now: float) -> None:
        nonlocal notches
        if now > notches / 10 and notches < 2 * int(5 * seconds):
            screen.button(WHEEL_UP if notches % 2 else WHEEL_DOWN)
            notches += 1

    return screen.changes(seconds, turn)


MOTIONS = {
    "panning": dragging(LEFT),
    "zooming": zooming,
    "rotating": dragging(LEFT, "Control_L"),
    "tilting": dragging(RIGHT),
}


def rate(frames: list[float]) -> float:
    return (len(frames) - 1) / (frames[-1] - frames[0])


def motion(photograph: Path) -> None:
    rows = [["frames a second at zoom", *MOTIONS]]
    with virtual_screen() as screen:

        def rates(*words: str) -> list[float]:
            with showing(screen, photograph, *words):
                return [rate(move(screen, _SECONDS)) for move in MOTIONS.values()]

        magnified = rates("--zoom", "4", "--renderer", "pixel", "--method", "ddt")
        rows.append(["4, on `pixel`", *(f"{each:.0f}" for each in magnified)])
        for zoom in _ZOOMS:
            rows.append(
                [zoom, *(f"{each:.0f} ({each / magnified[0]:.2f})" for each in rates("--zoom", zoom))]
            )
    print(markdown(rows))


def enhancing(photograph: Path) -> None:
    """A drag with `ddt`, and one that starts as `z` is pressed, with all of `best`'s tiles still to make."""
    rows = [["dragging at zoom", "`ddt`, frames a second", "while `best` makes tiles", "share"]]
    with virtual_screen() as screen:
        for zoom in ("2", "4", "8"):
            with showing(screen, photograph, "--zoom", zoom, "--method", "ddt"):
                plain = rate(MOTIONS["panning"](screen, _SECONDS))
                screen.key("z")
                busy = rate(MOTIONS["panning"](screen, _SECONDS))
            rows.append([zoom, f"{plain:.0f}", f"{busy:.0f}", f"{busy / plain:.2f}"])
    print(markdown(rows))


def pillow_seconds(image: Image.Image, zoom: float) -> float:
    size = round(zoom * image.width), round(zoom * image.height)
    return median_seconds(lambda: image.resize(size, Image.Resampling.BICUBIC))


def seconds_to_settle(screen: Screen) -> float:
    """From now until the lower half of the screen, where the pointer is not, last changes."""
    start = changed = time.perf_counter()
    last = b""
    while (now := time.perf_counter()) < changed + 1.2:
        if (seen := screen.pixels[screen.size[1] // 2 :: 40, :, 1].tobytes()) != last:
            last, changed = seen, now
        time.sleep(0.01)
    return changed - start


def rest(photograph: Path) -> None:
    rows = [["from the end of", "to the exact frame, s", "/ Pillow's resize", "to answer a new drag, s"]]
    with virtual_screen() as screen, Image.open(photograph) as image, tempfile.TemporaryDirectory() as folder:
        settings = Path(folder, "settings.toml")
        settings.write_text("toolbar = false\nmap = false")  # Their fading would count as a change.
        pillow = pillow_seconds(image.convert("RGB"), screen.size[1] / image.height)
        with showing(screen, photograph, "--settings", settings) as program:
            for name, move in MOTIONS.items():
                move(screen, 0.5)
                exact = seconds_to_settle(screen)
                move(screen, 0.5)
                time.sleep(exact / 2)
                answer = MOTIONS["panning"](screen, 0.3)[0]
                rows.append([name, f"{exact:.2f}", f"{exact / pillow:.2f}", f"{answer:.2f}"])
                screen.key("0")
                time.sleep(0.5)
                wait_until_idle(program)
            time.sleep(2)  # for the pointer to hide
            before = processor_seconds(program)
            time.sleep(5)
            idle = (processor_seconds(program) - before) / 5
    print(markdown(rows), f"idle: {100 * idle:.2f}% of a core", sep="\n")


def render(photograph: Path) -> None:
    image = Image.open(photograph).convert("RGB")
    pixels, zoom = np.asarray(image), 1080 / image.height
    ours = median_seconds(lambda: viewer.render(pixels, viewer.View(zoom=zoom), (1620, 1080), "ddt"), 5)
    pillow = pillow_seconds(image, zoom)
    print(
        f"viewer.render of the fitted view: {ours:.2f} s, {ours / pillow:.2f} times Pillow's {pillow:.2f} s"
    )


def heavy(photograph: Path) -> None:
    """Each is dragged from the moment that it shows, while its levels are still being built."""
    image = Image.open(photograph).convert("RGB")
    pixels = np.asarray(image)
    alpha = np.broadcast_to(np.linspace(128, 255, image.width).astype(np.uint8), pixels.shape[:2])
    cases: dict[str, Callable[[Path], object]] = {
        "16-bit.tif": lambda path: tifffile.imwrite(path, pixels * np.uint16(257)),
        "float.tif": lambda path: tifffile.imwrite(path, pixels / np.float32(255), photometric="rgb"),
        "alpha.tif": lambda path: tifffile.imwrite(path, np.dstack([pixels, alpha])),
        "120-megapixel.jpg": lambda path: image.resize((13416, 8944), Image.Resampling.NEAREST).save(path),
        "4K-window.jpg": lambda path: path.symlink_to(photograph),
    }
    rows = [["", "launch to picture, s", "frames a second", "longest frame, s", "peak MB"]]
    for name, write in cases.items():
        size = (3840, 2160) if "4K" in name else (1920, 1080)
        with tempfile.TemporaryDirectory() as folder, virtual_screen(size) as screen:
            write(Path(folder, name))
            with screen.running([DDTVIEW, "--fullscreen", Path(folder, name)]) as program:
                launch = screen.seconds_until(screen.shows_anything)
                frames = MOTIONS["panning"](screen, 3)
                longest = max(later - earlier for earlier, later in itertools.pairwise([0, *frames, 3]))
                peak = status_megabytes(program, "VmHWM")
        rows.append([name, f"{launch:.1f}", f"{rate(frames):.0f}", f"{longest:.2f}", f"{peak:.0f}"])
    print(markdown(rows))


def animation(photograph: Path) -> None:
    """A 1080p animation of 25 frames a second, in a window that shrinks it and in one that does not."""
    image = Image.open(photograph).convert("RGB").reduce(3).quantize(dither=Image.Dither.NONE)
    first, *others = (image.crop((2 * step, 0, 1920 + 2 * step, 1080)) for step in range(25))
    with tempfile.TemporaryDirectory() as folder, virtual_screen() as screen:
        path = Path(folder, "moving.gif")
        first.save(path, save_all=True, append_images=others, duration=40, loop=0)
        for words in (["--fullscreen"], []):
            with screen.running([DDTVIEW, path, *words]):
                time.sleep(2)
                shown = rate(screen.changes(3))
            print(f"a GIF of 25 frames a second, {' '.join(words) or 'plain'}: {shown:.1f}")


def memory(photograph: Path) -> None:
    both = [photograph, photograph.with_stem("001")]
    with tempfile.TemporaryDirectory() as folder, virtual_screen() as screen:
        fitted = [screen.fitted(path) for path in both]
        for number in range(_FILES):
            Path(folder, f"{number:03}.jpg").symlink_to(both[number % 2])
        with showing(screen, folder) as program:
            for number in range(1, _FILES):
                screen.key("Right")
                screen.seconds_until(lambda: screen.shows(fitted[number % 2]))  # noqa: B023
                if number % 25 == 0:
                    wait_until_idle(program)
                if number in (25, 100, 250, 475):
                    now, peak = (status_megabytes(program, field) for field in ("VmRSS", "VmHWM"))
                    print(f"after {number} files: {now:.0f} MB, and at most {peak:.0f}")


def main() -> None:
    parts = {part.__name__: part for part in (motion, enhancing, rest, render, heavy, animation, memory)}
    parser = parser_with_kodak(__doc__)
    add_names(parser, parts)
    args = parser.parse_args()
    photograph = camera_photographs(args.kodak, 2)[0]
    for name in args.names:
        parts[name](photograph)


if __name__ == "__main__":
    main()
