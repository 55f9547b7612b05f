"""Reading the pictures that a command is given."""

from viewer.cli.messages import say_warnings
from viewer.core.files import PathLike
from viewer.images.image_file import MAX_PIXELS, ImageFile
from viewer.images.picture import Picture
from viewer.images.source import Source


def read_input(path: PathLike, max_pixels: int = MAX_PIXELS) -> Picture:
    with ImageFile(Source.of(path), max_pixels) as file:
        return read_page(file)


def read_page(file: ImageFile) -> Picture:
    """The first page, with its warnings said, and a line if there are more."""
    picture = file.picture()
    say_warnings(picture.warnings)
    if picture.pages > 1:
        kind = "frames" if picture.animated else "pages"
        say_warnings([f"{file.source.name}: taking only the first of its {picture.pages} {kind}"])
    return picture
