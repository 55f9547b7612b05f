"""The flags that describe a view, which the window and `render` share."""

import argparse
import contextlib
import sys
from collections.abc import Iterator

from viewer.cli import values
from viewer.core.errors import UsageError, ViewerError
from viewer.core.renderer import RENDERERS
from viewer.core.view import FLIPS, Lens, View
from viewer.images.load import MAX_PIXELS
from viewer.methods.table import METHODS
from viewer.rendering.appearance import EXPOSURE_LIMIT, parse_colour
from viewer.rendering.colormaps import COLORMAPS, check_colormap
from viewer.rendering.relief import check_relief
from viewer.rendering.wireframe import Wires
from viewer.sparse.interpolators.table import INTERPOLATORS


def add_view_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the view").add_argument
    add("--zoom", type=values.positive, metavar="Z", help="output pixels to a picture pixel")
    add("--rotate", type=values.number, default=0, metavar="DEG", help="anticlockwise")
    add(
        "--tilt",
        type=values.numbers("X,Y"),
        default=(0, 0),
        metavar="X,Y",
        help="degrees; positive sends the top, and the right, away",
    )
    add("--center", type=values.numbers("X,Y"), metavar="X,Y", help="the picture's point at the middle")
    add(
        "--lens", type=values.numbers("X,Y,RADIUS,POWER"), metavar="X,Y,RADIUS,POWER", help="in output pixels"
    )
    add("--flip", choices=FLIPS[1:], default="", help="h swaps left and right, v top and bottom")
    add("--size", type=values.size, metavar="WxH", help="of the output")

    add = parser.add_argument_group("the picture").add_argument
    methods = ", ".join(METHODS)
    add(
        "--method",
        metavar="NAME",
        help=f"{methods}, or a model file (default: best in the window, otherwise ddt); "
        f"for a sparse mesh, {', '.join(INTERPOLATORS)}",
    )
    add(
        "--restore",
        type=_strength,
        metavar="STRENGTH",
        help="undo a JPEG's compression first, from 0 to 1 (default: 1 where best magnifies, otherwise 0)",
    )
    add("--renderer", choices=RENDERERS, help="what draws (default: auto)")
    add(
        "--background",
        type=_colour,
        metavar="COLOUR",
        help="outside the picture and behind its alpha: a name, or '#rrggbb'",
    )
    add("--page", type=values.count, metavar="N", help="the page or frame, from 1")
    add("--exposure", type=_exposure, default=0, metavar="STOPS", help="brighten, or darken if negative")
    add(
        "--range",
        type=_range,
        metavar="BLACK,WHITE",
        help="the stored values that show as black and as white",
    )
    add(
        "--colormap",
        type=_colormap,
        metavar="NAME",
        help=f"false colour: {', '.join(COLORMAPS)}, or another of matplotlib's",
    )
    add(
        "--relief",
        type=_relief,
        default=0,
        metavar="HEIGHT",
        help="lift the mesh: white stands this many picture pixels above black",
    )
    # A flag for each value, since an optional value would swallow a file's name after it.
    for flag, wires, meaning in (
        ("--wireframe", Wires.PLAIN, "show the triangles, from about zoom 3"),
        (
            "--wireframe=directions",
            Wires.DIRECTIONS,
            "the same, with each diagonal coloured by its direction",
        ),
        (
            "--wireframe=outvoted",
            Wires.OUTVOTED,
            "the same, with a tint on cells that their neighbours overruled",
        ),
    ):
        add(flag, dest="wireframe", action="store_const", const=wires, help=meaning)
    add(
        "--max-pixels",
        type=values.count,
        default=MAX_PIXELS,
        metavar="N",
        help=f"the limit on a picture and an output (default: {MAX_PIXELS:,})",
    )


def view_from(args: argparse.Namespace) -> View:
    lens = Lens(*args.lens) if args.lens else None
    return View(args.zoom or 1, args.rotate, args.tilt, args.center, lens, args.flip)


def standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise ViewerError("standard input: no picture is piped in")
    return sys.stdin.buffer.read()


@contextlib.contextmanager
def _as_argument_error() -> Iterator[None]:
    """argparse would replace a UsageError's message with its own."""
    try:
        yield
    except UsageError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _colour(text: str) -> str:
    with _as_argument_error():
        parse_colour(text)
    return text


def _colormap(name: str) -> str:
    with _as_argument_error():
        check_colormap(name)
    return name


def _relief(text: str) -> float:
    with _as_argument_error():
        check_relief(values.number(text))
    return values.number(text)


def _exposure(text: str) -> float:
    if abs(stops := values.number(text)) > EXPOSURE_LIMIT:
        raise argparse.ArgumentTypeError(f"{text!r} is not from -{EXPOSURE_LIMIT} to {EXPOSURE_LIMIT}")
    return stops


def _strength(text: str) -> float:
    if not 0 <= (strength := values.number(text)) <= 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not from 0 to 1")
    return strength


def _range(text: str) -> tuple[float, float]:
    black, white = values.numbers("BLACK,WHITE")(text)
    if black >= white:
        raise argparse.ArgumentTypeError(f"in {text!r}, black is not below white")
    return black, white
