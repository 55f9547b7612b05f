"""The flags that describe a view, which the window and `render` share."""

import argparse
import sys
from dataclasses import fields

from viewer.cli import values
from viewer.core.errors import ViewerError
from viewer.core.renderer import RENDERERS
from viewer.core.view import FLIPS, Lens, View
from viewer.images.load import MAX_PIXELS
from viewer.methods.table import METHODS
from viewer.rendering.colormaps import COLORMAPS
from viewer.rendering.options import DrawingOptions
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
        help=f"{methods}, or a model file (default: best); for a sparse mesh, {', '.join(INTERPOLATORS)}",
    )
    add(
        "--restore",
        type=values.number,
        metavar="STRENGTH",
        help="undo compression first, from 0 to 1 (default: 1 where best magnifies, otherwise 0)",
    )
    add("--renderer", choices=RENDERERS, help="what draws (default: auto)")
    add(
        "--background",
        metavar="COLOUR",
        help="outside the picture and behind its alpha: a name, or '#rrggbb'",
    )
    add("--page", type=values.count, metavar="N", help="the page or frame, from 1")
    add("--exposure", type=values.number, default=0, metavar="STOPS", help="brighten, or darken if negative")
    add(
        "--range",
        type=values.numbers("BLACK,WHITE"),
        metavar="BLACK,WHITE",
        help="the stored values that show as black and as white",
    )
    add(
        "--colormap",
        metavar="NAME",
        help=f"false colour: {', '.join(COLORMAPS)}, or another of matplotlib's",
    )
    add(
        "--relief",
        type=values.number,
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


def options_from(args: argparse.Namespace) -> DrawingOptions:
    """The drawing options among the flags, which must include --split. Raises UsageError."""
    return DrawingOptions(**{field.name: getattr(args, field.name) for field in fields(DrawingOptions)})


def standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise ViewerError("standard input: no picture is piped in")
    return sys.stdin.buffer.read()
