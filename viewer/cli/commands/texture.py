"""ddtview texture: grow a texture from a sample."""

import argparse
from typing import Any

from viewer.cli import values
from viewer.cli.inputs import read_input
from viewer.cli.outputs import add_metadata_options, check_outputs, label_for
from viewer.core.arguments import UnsuitableError
from viewer.core.errors import UsageError, ViewerError
from viewer.core.files import expand_wildcards
from viewer.images.recolour import in_profile
from viewer.images.save import OutputPage, check_writable, save_pages
from viewer.textures.patch_search import SEARCHES
from viewer.textures.texture import DEFAULT_SEARCH, KEEPS, texture

_PICTURES = ("transfer", "regions", "hole")
_SETTINGS = ("size", "seed", "search", "patch", "tile", "rotate", "tilt", "mix", "keep")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("samples", nargs="+", metavar="SAMPLE", help="a picture of a texture; several with --regions")
    add("output", metavar="OUT", help="the picture to write")
    add("--size", type=values.size, metavar="WxH", help="of the result (default: twice the sample's)")
    add("--seed", type=int, metavar="N", help="the same seed gives the same picture (default: 0)")
    add("--search", choices=SEARCHES, help=f"how patches are found (default: {DEFAULT_SEARCH})")
    add("--patch", type=values.count, metavar="N", help="a patch's side (default: a third of the sample's)")

    add = parser.add_argument_group("other tasks, one at a time").add_argument
    add("--tile", action="store_true", help="make a result that tiles seamlessly")
    add("--rotate", type=values.number, metavar="DEG", help="turn the texture's plane anticlockwise")
    add("--tilt", type=values.numbers("X,Y"), metavar="X,Y", help="see it in perspective; goes with --rotate")
    add("--hole", metavar="MASK", help="fill the part of SAMPLE where MASK is white")
    add("--regions", metavar="MAP", help="fill MAP's colours, darkest first, each from its own SAMPLE")
    add("--transfer", metavar="PICTURE", help="mix the texture's brightness with PICTURE's")
    add("--mix", type=values.number, metavar="SHARE", help="the texture's share in a transfer (default: 0.4)")
    add("--keep", choices=KEEPS, help="whose colours a transfer keeps (default: picture)")
    add_metadata_options(parser)


def run(args: argparse.Namespace) -> int:
    args.samples = expand_wildcards(args.samples)
    given: dict[str, Any] = {name: value for name, value in vars(args).items() if value is not None}
    if "transfer" not in given and given.keys() & {"mix", "keep"}:
        raise UsageError("--mix and --keep need --transfer")
    check_outputs([args.output], [*args.samples, *(given[name] for name in _PICTURES if name in given)])
    check_writable(args.output, args.size)
    samples = [read_input(path, keep_gamut=True) for path in args.samples]
    pictures = {name: read_input(given[name], keep_gamut=True) for name in _PICTURES if name in given}
    # The result takes its colour space and its metadata from this one.
    source = pictures.get("transfer", samples[0])
    samples = [in_profile(sample, source.icc) for sample in samples]
    options = {name: given[name] for name in _SETTINGS if name in given}
    options |= {name: picture.pixels for name, picture in pictures.items()}
    try:
        result = texture([sample.pixels for sample in samples], **options, progress=True)
    except UnsuitableError as error:
        path = args.samples[error.argument] if isinstance(error.argument, int) else given[error.argument]
        raise ViewerError(f"{path}: {error}") from error
    label = label_for(source.metadata, args)._replace(icc=source.icc or None)
    save_pages([OutputPage(result, label, source.display_range)], args.output)
    return 0
