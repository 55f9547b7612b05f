"""Stepping through photographs beside feh, imv and mpv: python -m scripts.bench.viewers KODAK_FOLDER [RUNS]

Each viewer fills a 1080p screen, and is timed from its launch, or a key, until the picture is on that screen.
"""

import statistics
import sys
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

from scripts.arguments import add_names, parser_with_kodak
from scripts.bench.photographs import camera_photographs
from scripts.bench.screen import LEFT, WHEEL_UP, Bytes, Screen, status_megabytes, virtual_screen
from viewer.core.text import markdown

DDTVIEW = str(Path(sys.executable).with_name("ddtview"))
_BARE_MPV = ["mpv", "--no-config", "--no-osc", "--vo=gpu", "--gpu-sw"]  # drawing through OpenGL, as we do
_LOOK = 2  # seconds
_AT_ONCE = 8  # steps, each as soon as the last picture shows, which outruns what was read ahead
_LONG_LOOK = 3  # seconds before the quick steps, which have a launch of their own
_QUICK_STEPS = 5


class Peer(NamedTuple):
    command: list[str]
    next_key: str = "Right"


VIEWERS = {
    "ddtview": Peer([DDTVIEW, "--fullscreen"]),
    "feh": Peer(["feh", "--fullscreen"]),
    "imv": Peer(["imv-x11", "-f"]),
    "mpv": Peer([*_BARE_MPV, "--fs", "--image-display-duration=inf"], "Return"),
}


class Run(NamedTuple):
    launch: float
    after_a_look: float
    at_once: float
    quick: float
    slowest_quick: float
    megabytes: float


def browse(screen: Screen, peer: Peer, pictures: dict[Path, Bytes]) -> Run:
    def waits(pauses: list[int]) -> tuple[list[float], float]:
        """The seconds to the first picture, and to each next one after a pause; and the peak memory."""
        first, *others = pictures.values()
        with screen.running([*peer.command, *pictures]) as program:
            seconds = [screen.seconds_until(partial(screen.shows, first))]
            for pause, fitted in zip(pauses, others, strict=False):
                time.sleep(pause)
                screen.key(peer.next_key)
                seconds.append(screen.seconds_until(partial(screen.shows, fitted)))
            time.sleep(_LOOK)  # The peak may come while it catches up.
            megabytes = status_megabytes(program, "VmHWM")
        time.sleep(0.3)  # for its window to go
        return seconds, megabytes

    (launch, after_a_look, *at_once), peak = waits([_LOOK] + [0] * _AT_ONCE)
    (_, *quick), other_peak = waits([_LONG_LOOK] + [0] * (_QUICK_STEPS - 1))
    means = statistics.mean(at_once), statistics.mean(quick)
    return Run(launch, after_a_look, *means, max(quick), max(peak, other_peak))


def first_answers(screen: Screen, path: Path) -> tuple[float, float]:
    """The seconds in which ddtview answers a zoom as soon as its first picture shows, and then a drag."""
    fitted = screen.fitted(path)
    x, y = screen.size[0] / 2, screen.size[1] / 2
    screen.point(0, 0)
    with screen.running([*VIEWERS["ddtview"].command, path]):
        screen.seconds_until(partial(screen.shows, fitted))
        left = int(fitted.any(axis=(0, 2)).argmax()) * screen.size[0] // fitted.shape[1]
        margin = screen.pixels[::8, left // 2]  # black beside the fitted picture, until that is enlarged
        screen.point(x, y)
        screen.button(WHEEL_UP)
        zoom = screen.seconds_until(lambda: bool(margin.any()))
        screen.button(LEFT, down=True)
        screen.point(1.9 * x, y)
        pan = screen.seconds_until(lambda: not screen.pixels[::8, round(x / 4)].any())
        screen.button(LEFT, down=False)
    return zoom, pan


def main() -> None:
    parser = parser_with_kodak(__doc__)
    parser.add_argument("runs", metavar="RUNS", nargs="?", type=int, default=7)
    add_names(parser, VIEWERS)
    args = parser.parse_args()
    paths = camera_photographs(args.kodak, 2 + _AT_ONCE)
    results: dict[str, list[Run]] = {name: [] for name in args.names}
    with virtual_screen() as screen:
        pictures = {path: screen.fitted(path) for path in paths}
        for _ in range(args.runs):
            for name, done in results.items():
                done.append(browse(screen, VIEWERS[name], pictures))
        answers = [first_answers(screen, paths[0]) for _ in range(args.runs * ("ddtview" in results))]
    medians = [Run(*map(statistics.median, zip(*done, strict=True))) for done in results.values()]
    rows = [
        ["", *results],
        ["launch to picture, s", *(f"{run.launch:.2f}" for run in medians)],
        [f"next picture after a look of {_LOOK} s, s", *(f"{run.after_a_look:.3f}" for run in medians)],
        ["next picture, as soon as the last shows, s", *(f"{run.at_once:.3f}" for run in medians)],
        [
            f"{_QUICK_STEPS} quick steps after a look of {_LONG_LOOK} s: mean, s",
            *(f"{run.quick:.3f}" for run in medians),
        ],
        ["the slowest of them, s", *(f"{run.slowest_quick:.3f}" for run in medians)],
        ["peak memory, MB", *(f"{run.megabytes:.0f}" for run in medians)],
    ]
    print(markdown(rows))
    if answers:
        zoom, pan = map(statistics.median, zip(*answers, strict=True))
        print(
            f"\nWhile its first picture loads, ddtview answers a zoom in {zoom:.3f} s, a drag in {pan:.3f} s."
        )


if __name__ == "__main__":
    main()
