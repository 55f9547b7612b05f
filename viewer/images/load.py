"""From a source to a Picture."""

import io
from typing import Any

import numpy as np
from PIL import Image, ImageOps

from viewer.errors import ViewerError
from viewer.images.folders import to_path
from viewer.images.picture import Picture
from viewer.pixels import Size, as_stored

MAX_PIXELS = 1_000_000_000


def load(
    source: Any, *, page: int = 0, max_pixels: int = MAX_PIXELS, partial: bool = False, name: str | None = None
) -> Picture:
    """Decode a path, a file:// address, bytes, a Pillow image or an array."""
    if isinstance(source, np.ndarray):
        pixels = as_stored(source)
        return Picture(pixels[..., 0] if pixels.shape[2] == 1 else pixels)
    try:
        if not isinstance(source, Image.Image):
            name = name or ("standard input" if isinstance(source, bytes) else str(source))
            source = Image.open(io.BytesIO(source) if isinstance(source, bytes) else to_path(source))
            source.seek(page)
        image = ImageOps.exif_transpose(source)
    except (OSError, EOFError) as error:
        raise ViewerError(f"{name}: {error}") from error
    if image.mode not in ("L", "LA", "RGB", "RGBA", "F", "I;16", "I;16B"):
        image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    return Picture(load(np.array(image)).pixels, format=source.format or "")


def preview(path: Any) -> tuple[Picture, Size] | None:
    return None


def measure(path: Any) -> int:
    with Image.open(path) as image:
        return image.width * image.height * len(image.getbands())
