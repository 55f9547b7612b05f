"""Stepping through photographs beside feh, imv and mpv: python -m scripts.bench.viewers KODAK_FOLDER [RUNS]

Each viewer fills a 1080p screen, and is timed from its launch, or a key, until the picture is on that screen.
"""

import statistics
import sys
import time
from pathlib import Path
from typing import NamedTuple

from scripts.arguments import add_names, parser_with_kodak
from scripts.bench.photographs import camera_photographs
from scripts.bench.screen import Bytes, Screen, status_megabytes, virtual_screen
from viewer.core.text import markdown

DDTVIEW = str(Path(sys.executable).with_name("ddtview"))
_LOOK = 2  # seconds
_AFTER_A_LOOK = 1  # pictures in a run that are asked for after a look
_AT_ONCE = 8  # and then as soon as the last one shows, which outruns anything that was read ahead


class Peer(NamedTuple):
    command: list[str]
    next_key: str = "Right"


VIEWERS = {
    "ddtview": Peer([DDTVIEW, "--fullscreen"]),
    "feh": Peer(["feh", "--fullscreen"]),
    "imv": Peer(["imv-x11", "-f"]),
    "mpv": Peer(["mpv", "--fs", "--image-display-duration=inf"], "Return"),
}


class Run(NamedTuple):
    launch: float
    after_a_look: float
    at_once: float
    megabytes: float


def browse(screen: Screen, peer: Peer, pictures: dict[Path, Bytes]) -> Run:
    expected = iter(pictures.values())

    def shown() -> float:
        fitted = next(expected)
        return screen.seconds_until(lambda: screen.shows(fitted))

    def step(pause: float) -> float:
        time.sleep(pause)
        screen.key(peer.next_key)
        return shown()

    with screen.running([*peer.command, *pictures]) as program:
        launch = shown()
        after_a_look = statistics.mean(step(_LOOK) for _ in range(_AFTER_A_LOOK))
        at_once = statistics.mean(step(0) for _ in range(_AT_ONCE))
        return Run(launch, after_a_look, at_once, status_megabytes(program, "VmHWM"))


def main() -> None:
    parser = parser_with_kodak(__doc__)
    parser.add_argument("runs", metavar="RUNS", nargs="?", type=int, default=7)
    add_names(parser, VIEWERS)
    args = parser.parse_args()
    paths = camera_photographs(args.kodak, 1 + _AFTER_A_LOOK + _AT_ONCE)
    results: dict[str, list[Run]] = {name: [] for name in args.names}
    with virtual_screen() as screen:
        pictures = {path: screen.fitted(path) for path in paths}
        for _ in range(args.runs):
            for name, done in results.items():
                done.append(browse(screen, VIEWERS[name], pictures))
                time.sleep(0.3)  # for its window to go
    medians = [Run(*map(statistics.median, zip(*done, strict=True))) for done in results.values()]
    rows = [
        ["", *results],
        ["launch to picture, s", *(f"{run.launch:.2f}" for run in medians)],
        [f"next picture after a look of {_LOOK} s, s", *(f"{run.after_a_look:.3f}" for run in medians)],
        ["next picture, as soon as the last shows, s", *(f"{run.at_once:.3f}" for run in medians)],
        ["peak memory, MB", *(f"{run.megabytes:.0f}" for run in medians)],
    ]
    print(markdown(rows))


if __name__ == "__main__":
    main()
