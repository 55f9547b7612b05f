"""`ddtview demo`: the tour, in the window or recorded."""

import argparse
from dataclasses import replace
from pathlib import Path

from viewer.cli import values
from viewer.cli.messages import say
from viewer.cli.view_options import standard_input
from viewer.core.errors import UsageError
from viewer.window.demo import tour
from viewer.window.options import read_options


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("picture", nargs="?", metavar="PICTURE", help="default: the sample")
    add("--size", type=values.size, metavar="WxH", help="of the window, or the recording (default: 640x400)")
    add("--method", default="ddt", metavar="NAME", help="the method to show (default: ddt)")
    add("--fullscreen", action="store_true", help="fill the screen")
    add = parser.add_argument_group("recording").add_argument
    add(
        "--record",
        type=Path,
        metavar="OUT",
        help="write one loop, with no window: .webp, .gif, or .mp4 with ffmpeg",
    )
    add("--fps", type=values.count, metavar="N", help="frames a second (default: 25)")
    add(
        "--seconds",
        type=values.positive,
        metavar="S",
        help=f"that the loop takes (default: {tour.SECONDS:g})",
    )


def run(args: argparse.Namespace) -> int:
    sources = [] if args.picture is None else [standard_input() if args.picture == "-" else args.picture]
    options = read_options(sources, size=args.size, method=args.method, fullscreen=args.fullscreen)
    if args.record:
        from viewer.window.demo.recording import record

        record(options, args.record, args.fps or 25, args.seconds or tour.SECONDS)
        return 0
    if args.fps or args.seconds:
        raise UsageError("--fps and --seconds go with --record")

    from viewer.window import launch

    launch.run(replace(options, tour=True), say)
    return 0
