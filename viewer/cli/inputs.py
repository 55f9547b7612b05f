"""Reading the pictures that a command is given."""

from viewer.cli.messages import say_warnings
from viewer.core.files import PathLike
from viewer.images.image_file import MAX_PIXELS, ImageFile
from viewer.images.picture import Picture
from viewer.images.source import Source


def read_input(path: PathLike, max_pixels: int = MAX_PIXELS) -> Picture:
    with ImageFile(Source.of(path), max_pixels) as file:
        return read_page(file)


def read_page(file: ImageFile, page: int | None = None) -> Picture:
    """A page, counted from 1, with its warnings said. By default the first, which is said too."""
    picture = file.picture((page or 1) - 1)
    say_page_warnings(file, picture, page)
    return picture


def say_page_warnings(file: ImageFile, picture: Picture, page: int | None) -> None:
    say_warnings(picture.warnings)
    if not page and picture.pages > 1:
        kind = "frames" if picture.animated else "pages"
        say_warnings([f"{file.source.name}: taking only the first of its {picture.pages} {kind}"])
