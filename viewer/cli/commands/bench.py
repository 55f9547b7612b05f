"""`ddtview bench`: time fixed scenes on this card, or compare saved results."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import msgspec
from tqdm import tqdm

from viewer.api import load
from viewer.cli import values
from viewer.cli.outputs import check_outputs
from viewer.core.errors import UsageError, ViewerError, check_choice
from viewer.core.files import SAMPLE
from viewer.core.pixels import Size
from viewer.core.renderer import RENDERERS
from viewer.core.text import printable
from viewer.images.load import MAX_PIXELS
from viewer.measure.bench import machine, peers, results, routes
from viewer.measure.bench import run as bench
from viewer.measure.bench.best import best_screen
from viewer.measure.bench.comparison import comparison
from viewer.measure.bench.networks import network_speeds
from viewer.measure.bench.plot import write_plot
from viewer.measure.bench.report import report
from viewer.measure.bench.spreadsheet import write_csv
from viewer.measure.bench.summary import STANDARD_SIZE, scores
from viewer.measure.bench.testbed import in_window, off_screen
from viewer.measure.plots import check_plot_path
from viewer.measure.results import write_results
from viewer.methods.table import check_method
from viewer.rendering.drawing import check_size
from viewer.rendering.gpu.offscreen import card_names

_LARGEST_SIDE = 8192  # A frame is timed in one piece.
# The last two are not routes, but are asked for as if they were.
_SCENES = (*routes.ROUTES, "networks", "best")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("picture", nargs="?", metavar="PICTURE", help="default: the sample")
    add = parser.add_argument_group("what is timed; lists take commas").add_argument
    add(
        "--scenes",
        type=_names(partial(check_choice, "scene", choices=_SCENES)),
        default=",".join(_SCENES),
        metavar="NAME,...",
        help="default: %(default)s",
    )
    add(
        "--methods",
        type=_names(check_method),
        default="ddt,bilinear,bicubic",
        metavar="NAME,...",
        help="default: %(default)s",
    )
    add(
        "--renderers",
        type=_names(partial(check_choice, "renderer", choices=RENDERERS)),
        default="mesh,pixel",
        metavar="NAME,...",
        help="default: %(default)s",
    )
    add("--picture-sizes", type=_sizes, metavar="WxH,...", help="crop or mirror the picture to these")
    add(
        "--sizes",
        type=_sizes,
        default=STANDARD_SIZE,
        metavar="WxH,...",
        help="of the output (default: %(default)s)",
    )
    add(
        "--frames",
        type=values.count,
        default=30,
        metavar="N",
        help=f"a case (default: %(default)s); 1%% lows need {results.FRAMES_NEEDED['p99']}",
    )
    add("--no-peers", action="store_true", help="leave out OpenCV and Pillow")
    add = parser.add_argument_group("where").add_argument
    add("--window", action="store_true", help="in a window with vsync off, not off screen")
    add("--card", type=int, metavar="N", help="which card, off screen on Linux")
    add("--list-cards", action="store_true", help="number the cards, and exit")
    add = parser.add_argument_group("results").add_argument
    add("--label", default="", metavar="TEXT", help="a name for this run, in the chart and in comparisons")
    add("--json", type=Path, metavar="FILE", help="write them")
    add("--plot", type=Path, metavar="FILE", help="chart the score, and frames a second by scene")
    add("--csv", type=Path, metavar="FILE", help="write the full table for a spreadsheet")
    add("--compare", nargs="+", type=Path, metavar="FILE", help="show any number of saved ones instead")


def run(args: argparse.Namespace) -> int:
    if args.list_cards:
        print("\n".join(f"{number}: {name}" for number, name in card_names().items()))
        return 0
    if args.card is not None and (args.card < 0 or args.window):
        raise UsageError("--card takes a number from --list-cards, and does not go with --window")
    if args.compare and (args.json or args.picture or args.label):
        raise UsageError(
            "--compare reads saved results; it takes no picture or --label, and writes no --json"
        )
    if args.plot:
        check_plot_path(args.plot)
    check_outputs((args.json, args.plot, args.csv), args.compare or [args.picture or SAMPLE])

    if args.compare:
        runs = [results.read(path) for path in args.compare]
        print(comparison(runs) if len(runs) > 1 else report(runs[0].results), flush=True)
        _publish(args, runs)
        return 0
    measured = _measure(args)
    checked = msgspec.convert(measured, results.Results)
    print(report(checked), flush=True)
    if args.json:
        size, score = next(iter(scores(checked).items()), (None, None))
        write_results(
            args.json, results.FORMAT, results.VERSION, {"score": score, "score_size": size, **measured}
        )
    _publish(args, [results.SavedRun(str(args.json or ""), checked)])
    if wrong := sum(case.correct is False for case in checked.cases):
        raise ViewerError(f"cases that drew a wrong picture, and so earned no score: {wrong}")
    return 0


def _publish(args: argparse.Namespace, runs: list[results.SavedRun]) -> None:
    if args.csv:
        write_csv(args.csv, runs)
    if args.plot:
        write_plot(args.plot, runs)


def _measure(args: argparse.Namespace) -> dict[str, Any]:
    for size in args.picture_sizes or []:
        check_size(size, MAX_PIXELS)
    if max(map(max, args.sizes)) > _LARGEST_SIDE:
        raise UsageError(f"--sizes may be at most {_LARGEST_SIDE} a side")
    pixels = bench.as_rgb(load(args.picture or SAMPLE))
    picture_sizes = args.picture_sizes or [(pixels.shape[1], pixels.shape[0])]
    with_peers = peers.available() and not args.no_peers
    scenes = [scene for scene in args.scenes if scene in routes.ROUTES]
    sweep = bench.Sweep(
        scenes, args.methods, args.renderers, picture_sizes, args.sizes, args.frames, with_peers
    )
    cases: list[dict[str, Any]] = []
    networks: list[dict[str, Any]] = []
    best = []
    vsync_forced = False
    with tqdm(total=sweep.total_frames(), unit="frame", leave=False, disable=None) as progress:
        for size in sweep.sizes:
            with in_window(size) if args.window else off_screen(size, args.card) as testbed:
                described = machine.describe(testbed)
                vsync_forced |= testbed.vsync_forced
                cases += bench.run(sweep, pixels, testbed, progress.update)
                if "networks" in args.scenes and size == sweep.sizes[-1]:
                    networks = network_speeds(bench.at_size(pixels, picture_sizes[0]))
                if "best" in args.scenes:
                    best.append(best_screen(pixels, testbed))
    return {
        "label": printable(args.label),
        "machine": described,
        "picture": Path(args.picture or SAMPLE).name,
        "fingerprint": bench.fingerprint(pixels),
        "flights": routes.ROUTES_VERSION,
        "window": args.window,
        "vsync_forced": vsync_forced,
        "frames": args.frames,
        "peak_memory_bytes": machine.peak_memory(),
        "cases": cases,
        "networks": networks,
        "best": best,
    }


def _names(check: Callable[[str], None]) -> Callable[[str], list[str]]:
    def parse(text: str) -> list[str]:
        names = list(dict.fromkeys(name.strip() for name in text.split(",")))
        try:
            for name in names:
                check(name)
        except UsageError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        return names

    return parse


def _sizes(text: str) -> list[Size]:
    return list(dict.fromkeys(map(values.size, text.split(","))))
