"""`ddtview demo`: a tour, in the window or recorded."""

import argparse
import os
from dataclasses import replace
from functools import cache
from pathlib import Path

from viewer.cli import values
from viewer.cli.messages import say
from viewer.cli.view_options import standard_input
from viewer.core.errors import UsageError
from viewer.core.files import SAMPLE
from viewer.core.workers import exit_without_waiting
from viewer.images.source import Named, to_path
from viewer.methods.table import is_model
from viewer.rendering.options import DrawingOptions
from viewer.window.features.tours import Tours
from viewer.window.features.tours.tour import Tour
from viewer.window.features.tours.tour_file import BUILT_IN, read_tour
from viewer.window.options import read_options
from viewer.window.settings.models import located


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("picture", nargs="?", metavar="PICTURE", help="for stops that name none (default: the sample)")
    add(
        "--tour",
        type=Path,
        default=BUILT_IN,
        metavar="FILE",
        help="a TOML file of stops (default: the built-in tour)",
    )
    add("--seconds", type=values.positive, metavar="S", help="rescale the tour to last this long")
    add(
        "--size",
        type=values.size,
        metavar="WxH",
        help="of the window, or the recording (default: the tour's own, or 640x400)",
    )
    add("--method", default="ddt", metavar="NAME", help="until a stop names another (default: ddt)")
    add("--fullscreen", action="store_true", help="fill the screen")
    add = parser.add_argument_group("recording").add_argument
    add(
        "--record",
        type=Path,
        metavar="OUT",
        help="write the tour, with no window: .webp, .gif, or .mp4 with ffmpeg",
    )
    add("--fps", type=values.count, metavar="N", help="frames a second (default: 25)")


def run(args: argparse.Namespace) -> int:
    if args.fps and not args.record:
        raise UsageError("--fps goes with --record")
    tour = read_tour(args.tour, args.method)
    tour, sources = _with_pictures(tour.lasting(args.seconds) if args.seconds else tour, args.picture)
    options = read_options(
        sources, drawing=DrawingOptions(args.method), size=args.size, fullscreen=args.fullscreen
    )
    tour = _with_models(tour, options.settings.models, polite=not args.record)
    if args.record:
        from viewer.window.features.tours.recording import record

        record(tour, options.listing.entries[0], args.record, args.size, args.fps or 25, options.background)
        return 0

    from viewer.window import launch

    options = replace(options, settings=replace(options.settings, hint=False))
    launch.run(options, say, attach=lambda control: control.feature(Tours).play(tour))
    exit_without_waiting(0)
    return 0


def _with_models(tour: Tour, known: tuple[Path, ...], polite: bool) -> Tour:
    """The tour with its models loaded, so that a bad one is met before the audience is."""

    @cache
    def loaded(name: str) -> str:
        if not is_model(name):
            return name
        from viewer.methods.models.upscaler import load_model

        return load_model(located(name, known), polite=polite)

    stops = (
        replace(stop, method=loaded(stop.method), split=stop.split and loaded(stop.split))
        for stop in tour.stops
    )
    return replace(tour, stops=tuple(stops))


def _with_pictures(tour: Tour, name: str | None) -> tuple[Tour, list[Named]]:
    """The tour and the pictures to list. If any stop names its picture, all then do."""
    own = [stop.picture for stop in tour.stops if stop.picture]
    if not own:
        return tour, [] if name is None else [standard_input() if name == "-" else name]
    if name == "-":
        raise UsageError("a tour that names its pictures cannot take one from standard input")
    given = SAMPLE if name is None else to_path(name)
    if name and len(own) == len(tour.stops) and os.path.realpath(given) not in map(os.path.realpath, own):
        say(f"warning: {name} is not shown, since every stop of the tour has a picture of its own")
    tour = replace(tour, stops=tuple(replace(stop, picture=stop.picture or given) for stop in tour.stops))
    return tour, list(dict.fromkeys(stop.picture or given for stop in tour.stops))
