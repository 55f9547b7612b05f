"""The processor's time for a frame of the real window: python -m scripts.bench.frame_cost PICTURE [PYTHON]

PYTHON is the interpreter of another installation, to measure in turn with this one. Mesa is told to draw
nothing, so what is left is what a fast card would wait for: input, planning and the calls to OpenGL.
"""

import math
import statistics
import sys
import tempfile
import time
from pathlib import Path

from scripts.arguments import parser_of
from scripts.bench.screen import LEFT, Screen, virtual_screen
from viewer.core.text import markdown

# Writes how long the window's thread has worked from each swap to the next.
_TIMED_WINDOW = """
import os, sys, time
os.environ["GALLIUM_NOOP"] = "1"
import glfw
from viewer.cli.main import main

log, swap, last = open(sys.argv[1], "w", buffering=1), glfw.swap_buffers, 0

def timed_swap(window):
    global last
    print(time.thread_time() - last, file=log)
    swap(window)
    last = time.thread_time()

glfw.swap_buffers = timed_swap
main(sys.argv[2:])
"""
_TURNS = 9
_FRAMES = 240  # in a drag round a circle
_HERTZ = 240


def milliseconds_a_frame(screen: Screen, python: str, picture: str, renderer: str) -> float:
    """The median over a drag at zoom 4, once an equal drag has built every tile."""
    with tempfile.NamedTemporaryFile() as file:
        log = Path(file.name)
        words = [picture, "--size", "1280x720", "--zoom", "4", "--renderer", renderer]
        # -P keeps this checkout's `viewer` from hiding the other installation's.
        with screen.running([python, "-P", "-c", _TIMED_WINDOW, log, *words]):
            screen.seconds_until(lambda: log.stat().st_size > 0)
            time.sleep(1)
            _drag(screen)
            before = len(log.read_text().split())
            _drag(screen)
            return 1000 * statistics.median(map(float, log.read_text().split()[before:]))


def _drag(screen: Screen) -> None:
    x, y = screen.size[0] / 2, screen.size[1] / 2
    screen.point(x, y)
    screen.key("F12")  # Any key ends the hint.
    screen.button(LEFT, True)
    for frame in range(_FRAMES):
        angle = math.tau * frame / _FRAMES
        screen.point(x + 150 * math.sin(angle), y + 150 - 150 * math.cos(angle))
        time.sleep(1 / _HERTZ)
    screen.button(LEFT, False)


def main() -> None:
    parser = parser_of(__doc__)
    parser.add_argument("picture")
    parser.add_argument("python", nargs="?")
    args = parser.parse_args()
    pythons = [sys.executable, args.python] if args.python else [sys.executable]
    rows = [["renderer", "ms", *(["the other's, ms", "ratio"] if args.python else [])]]
    with virtual_screen() as screen:
        for renderer in ("pixel", "mesh"):
            turns = [
                [milliseconds_a_frame(screen, python, args.picture, renderer) for python in pythons]
                for _ in range(_TURNS)
            ]
            ours, *others = map(statistics.median, zip(*turns, strict=True))
            cells = [ours, *(cell for theirs in others for cell in (theirs, ours / theirs))]
            rows.append([renderer, *(f"{cell:.2f}" for cell in cells)])
    print(markdown(rows))


if __name__ == "__main__":
    main()
