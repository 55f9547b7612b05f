"""The one rule for what a command may write over, and what its outputs say about their source.

No command loses what was in a user's file. An output may not be an input, except that `render` may replace a
picture where nothing but the asked change results.
"""

import argparse
import os
from collections.abc import Iterable, Iterator

import numpy as np

from viewer.core.errors import UsageError, ViewerError
from viewer.core.files import PathLike
from viewer.images.colour.models import Model
from viewer.images.colour.spaces import ColourSpace
from viewer.images.image_file import ImageFile
from viewer.images.metadata.record import Metadata
from viewer.images.picture import Picture
from viewer.images.readers.reader import Decoded
from viewer.images.save import writer_for
from viewer.images.writers.formats import Holds, Writer
from viewer.images.writers.labels import STRIPPED, Label


def add_metadata_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what the output says").add_mutually_exclusive_group().add_argument
    add(
        "--keep-location",
        action="store_true",
        help="keep where it was taken, beside date, camera and credits",
    )
    add("--strip", action="store_true", help="leave out all metadata, and the resolution")


def label_for(source: Metadata, args: argparse.Namespace) -> Label:
    """For a new file."""
    return STRIPPED if args.strip else Label(source.for_copy(args.keep_location))


def is_same_file(first: PathLike | int, second: PathLike) -> bool:
    """Under any spelling or link. `first` may be a file descriptor."""
    try:
        return os.path.samestat(os.stat(first), os.stat(second))
    except (OSError, ValueError):
        return not isinstance(first, int) and os.path.abspath(first) == os.path.abspath(second)


def check_outputs(outputs: Iterable[PathLike | None], inputs: Iterable[PathLike]) -> None:
    """Refuse now what would otherwise fail, or destroy an input, after minutes of work."""
    taken = [(path, "is one of the inputs") for path in inputs]
    for output in filter(None, outputs):
        for path, reason in taken:
            if is_same_file(path, output):
                raise UsageError(f"{output}: will not write it: it {reason}; give the output another name")
        if not os.path.isdir(os.path.dirname(os.path.realpath(output))):
            raise ViewerError(f"{output}: cannot write: its folder does not exist")
        if os.path.isdir(output):
            raise ViewerError(f"{output}: cannot write: it is a directory")
        taken.append((output, "is named for two outputs"))


def pages_to_replace(
    file: ImageFile, output: PathLike, args: argparse.Namespace, recoloured: bool
) -> Iterator[tuple[Picture, Label]]:
    """Every page of a file that `output` will replace. Raises UsageError where anything would be lost.

    A page keeps its own profile, unless it is to be `recoloured`, which is done in sRGB.
    """
    writer = writer_for(output)

    def refuse(loss: str) -> UsageError:
        return UsageError(
            f"{output}: will not replace it, which would lose {loss}; give the output another name"
        )

    reader = file.reader
    if reader.pages > 1 and (args.page or reader.animated or Holds.PAGES not in writer.holds):
        raise refuse(f"all but one of its {reader.pages} {'frames' if reader.animated else 'pages'}")
    for page in [args.page - 1] if args.page else range(reader.pages):
        decoded = file.decode(page)
        icc = None
        if Holds.PROFILE in writer.holds and not (recoloured or args.strip):
            icc = _take_profile(decoded, reader.metadata(page), writer)
        picture = file.finish(decoded, page)
        label = STRIPPED if args.strip else Label(picture.metadata.for_replacement(), icc)
        if loss := picture.left_out or writer.cannot_hold(picture.pixels, label):
            raise refuse(loss)
        if picture.pixels.dtype.kind == "f" and not np.isfinite(picture.pixels).all():
            raise refuse("its infinite or missing values")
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
