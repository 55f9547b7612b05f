"""`render X X`: a picture that replaces its own source.

A quarter turn or flip keeps every stored value. Any other change keeps all but what was asked for, and the
old file goes to the trash. Where more would be lost, the loss is named and the file is left alone.
"""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from viewer.cli.colours import SOURCE
from viewer.cli.messages import say
from viewer.cli.replacing import placer_over_input
from viewer.core.errors import UsageError
from viewer.core.files import PathLike
from viewer.core.view import View
from viewer.images.colour.models import Model
from viewer.images.colour.spaces import ColourSpace
from viewer.images.image_file import ImageFile
from viewer.images.metadata.record import Metadata
from viewer.images.picture import Picture
from viewer.images.readers.reader import Decoded
from viewer.images.save import OutputPage, save_pages, writer_for
from viewer.images.turning.in_place import NoPlaceForTurnError, turn_file
from viewer.images.turning.samples import LossError
from viewer.images.writers.formats import Holds, Writer
from viewer.images.writers.labels import STRIPPED, Label

# Arguments that leave a turn a mere turn. Any other must have its default.
_HARMLESS = {
    "inputs",
    "output",
    "rotate",
    "flip",
    "renderer",
    "max_pixels",
    "keep_location",
    "jobs",
    "overwrite",
}
_NO_CHANGE = {
    "zoom": (1,),
    "profile": (SOURCE,),
    "method": ("ddt", "nearest", "bilinear", "bicubic", "lanczos"),
}


def replace_input(args: argparse.Namespace, output: Path, pages: Iterable[OutputPage]) -> None:
    """Make the change that `args` ask for in the file `output`. `pages` is read only to redraw it."""
    read_as = output.stat()
    obstacle = None
    if _only_turns(args):
        try:
            turn_file(output, View(rotate=args.rotate, flip=args.flip), args.max_pixels)
            return
        except LossError as error:
            raise _refusal(output, str(error)) from None
        except NoPlaceForTurnError as error:
            obstacle = error
    save_pages(pages, output, place=placer_over_input(args, read_as, keep_date=bool(obstacle)))
    if obstacle:
        say(f"warning: {output}: compressed it again, since {obstacle}")


def _only_turns(args: argparse.Namespace) -> bool:
    return args.rotate % 90 == 0 and all(
        name in _HARMLESS or value == args.parser.get_default(name) or value in _NO_CHANGE.get(name, ())
        for name, value in vars(args).items()
    )


def _refusal(output: PathLike, loss: str) -> UsageError:
    return UsageError(f"{output}: will not replace it, which would lose {loss}; give the output another name")


def pages_to_replace(
    file: ImageFile, output: PathLike, args: argparse.Namespace, recoloured: bool
) -> Iterator[tuple[Picture, Label]]:
    """Every page of a file that `output` will replace. Raises UsageError where anything would be lost.

    A page keeps its own profile, unless it is to be `recoloured`, which is done in sRGB.
    """
    writer = writer_for(output)
    if args.profile not in (None, SOURCE):
        raise _refusal(output, "its own colours")

    reader = file.reader
    if reader.pages > 1 and (args.page or reader.animated or Holds.PAGES not in writer.holds):
        raise _refusal(
            output, f"all but one of its {reader.pages} {'frames' if reader.animated else 'pages'}"
        )
    for page in [args.page - 1] if args.page else range(reader.pages):
        decoded = file.decode(page)
        icc = None
        if Holds.PROFILE in writer.holds and not (recoloured or args.strip):
            icc = _take_profile(decoded, reader.metadata(page), writer)
        picture = file.finish(decoded, page)
        label = STRIPPED if args.strip else Label(picture.metadata.for_replacement(), icc)
        if loss := picture.left_out or writer.cannot_hold(picture.pixels, label):
            raise _refusal(output, loss)
        if picture.pixels.dtype.kind == "f" and not np.isfinite(picture.pixels).all():
            raise _refusal(output, "its infinite or missing values")
        yield picture, label


def _take_profile(decoded: Decoded, metadata: Metadata, writer: Writer) -> bytes | None:
    """The page's profile, if it can be written as it is. The samples are then left unconverted."""
    from viewer.images.colour.profiles import adobe_rgb

    model = decoded.model or Model.of(np.atleast_3d(decoded.samples).shape[2])
    icc = decoded.icc or (adobe_rgb() if metadata.is_adobe_rgb and not decoded.space else None)
    fits = icc and icc[16:20] == {Model.GREY: b"GRAY", Model.RGB: b"RGB "}.get(model)
    if not fits or model.channels not in writer.channels:
        return None
    decoded.icc = None
    decoded.space = ColourSpace()
    return icc
