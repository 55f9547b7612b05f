"""Reading the pictures that a command is given."""

from viewer.cli.messages import say_warnings
from viewer.core.files import PathLike
from viewer.images.colour.models import Model
from viewer.images.convert import exceeds_srgb
from viewer.images.image_file import MAX_PIXELS, ImageFile
from viewer.images.picture import Picture
from viewer.images.source import Source


def read_input(path: PathLike, max_pixels: int = MAX_PIXELS, keep_gamut: bool = False) -> Picture:
    """A file's first page. With `keep_gamut`, RGB stays in the colours of `Picture.icc`."""
    with ImageFile(Source.of(path), max_pixels, keep_gamut) as file:
        return read_page(file)


def read_page(file: ImageFile) -> Picture:
    """The first page, with its warnings said, and a line if it has more pages or more colours."""
    decoded = file.decode(0)
    is_kept = file.keep_gamut and decoded.model in (None, Model.RGB)
    with file.source.named_in_errors(file.reader.format):
        if not is_kept and exceeds_srgb(decoded, file.reader.metadata(0)):
            say_warnings([f"{file.source.name}: colours beyond sRGB are clipped"])
    picture = file.finish(decoded, 0)
    say_warnings(picture.warnings)
    if picture.pages > 1:
        kind = "frames" if picture.animated else "pages"
        say_warnings([f"{file.source.name}: taking only the first of its {picture.pages} {kind}"])
    return picture
