"""`render --profile`: the colours that the output is in."""

import argparse
from pathlib import Path

from viewer.cli.inputs import say_page_warnings
from viewer.cli.messages import say_warnings
from viewer.core.errors import UsageError
from viewer.images.colour.models import Model
from viewer.images.convert import exceeds_srgb
from viewer.images.image_file import ImageFile
from viewer.images.picture import Picture
from viewer.images.save import writer_for
from viewer.images.writers.formats import Holds

SOURCE = "source"
SRGB = "srgb"
_WITH_PROFILES = "PNG, JPEG, TIFF, WebP, AVIF or HEIC"


def add_profile_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument_group("colours").add_argument(
        "--profile",
        type=lambda text: text.lower() if text.lower() in (SOURCE, SRGB) else text,
        metavar="source|FILE",
        help="keep the picture's own profile, or convert to an ICC file's (default: srgb)",
    )


def target_profile(args: argparse.Namespace) -> bytes | None:
    """The profile in the file that --profile names, if it names one. Raises ViewerError."""
    if args.profile in (None, SOURCE, SRGB):
        return None
    from viewer.images.colour.gamut import read_profile

    return read_profile(args.profile)


def keeps_gamut(args: argparse.Namespace, output: Path) -> bool:
    """Whether to read the picture in its own space. Raises UsageError if the output cannot say which."""
    writer = writer_for(output)
    if args.profile in (None, SRGB):
        return False
    if args.profile != SOURCE and Holds.PROFILE not in writer.holds:
        raise UsageError(f"{output}: ddtview writes no profile in {writer.name}; use {_WITH_PROFILES}")
    return Holds.PROFILE in writer.holds


def read_for_output(file: ImageFile, args: argparse.Namespace, output: Path) -> Picture:
    """The page that `args` name, with its warnings said, and one more if its colours are clipped unasked."""
    page = (args.page or 1) - 1
    decoded = file.decode(page)
    is_rgb = decoded.model in (None, Model.RGB)
    with file.source.named_in_errors(file.reader.format):
        may_clip = args.profile != SRGB and not (file.keep_gamut and is_rgb)
        clips = may_clip and exceeds_srgb(decoded, file.reader.metadata(page))
    picture = file.finish(decoded, page)
    say_page_warnings(file, picture, args.page)
    if clips:
        where = "" if Holds.PROFILE in writer_for(output).holds else f" in {_WITH_PROFILES}"
        advice = f"; --profile source keeps them{where}" if is_rgb else ""
        say_warnings([f"{file.source.name}: colours beyond sRGB are clipped{advice}"])
    return picture
