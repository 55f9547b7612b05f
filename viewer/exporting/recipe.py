"""What is wanted of a finished file."""

import numbers
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Unpack

from viewer.core.arguments import check_whole
from viewer.core.errors import UsageError
from viewer.core.files import PathLike
from viewer.core.framing import Framing
from viewer.core.geometry import Box, Point
from viewer.core.pixels import Size
from viewer.core.view import Lens, View
from viewer.images.image_file import MAX_PIXELS, check_limit
from viewer.images.metadata.record import Metadata
from viewer.images.writers.labels import FileLabel, label_for_copy
from viewer.rendering.drawing import as_size, check_size
from viewer.rendering.options import DrawingKeywords, DrawingOptions

SRGB = b""  # as a profile
# Each flag, and those that would decide the same thing in another way.
_RIVALS = {"fit": ("size", "zoom"), "crop": ("center", "size", "tilt"), "strip": ("keep_location",)}


class RecipeKeywords(DrawingKeywords, total=False):
    """The flags of `ddtview render`, as `viewer.export` takes them."""

    zoom: float | None
    rotate: float
    tilt: Point
    center: Point | None
    lens: Lens | Sequence[float] | None
    flip: str
    size: Size | None
    crop: Sequence[int] | None
    fit: Size | None
    method: str | None
    renderer: str | None
    page: int | None
    quality: int | None
    profile: PathLike | None
    keep_location: bool
    strip: bool
    max_pixels: int


@dataclass(frozen=True)
class Recipe:
    """All that decides a finished file, other than its source and its format."""

    framing: Framing = field(default_factory=Framing)
    drawing: DrawingOptions = field(default_factory=DrawingOptions)
    page: int | None = None  # the one frame or page to take, from 0; None for all
    quality: int | None = None  # in a lossy format; None for the format's usual one
    profile: bytes | None = None  # the ICC profile to convert to, or SRGB; None keeps the source's
    keep_location: bool = False
    strip: bool = False  # leaves out all metadata
    max_pixels: int = MAX_PIXELS

    @classmethod
    def of(cls, **flags: Unpack[RecipeKeywords]) -> "Recipe":
        """The recipe for these flags, in which pages count from 1. Raises ViewerError."""
        given: dict[str, Any] = {name: value for name, value in flags.items() if value is not None}
        framing = _framing(given)
        _check_rivals({name for name, value in given.items() if value is not False}, framing.view)
        page = given.get("page")
        if page is not None:
            check_whole("page", page, 1)
        quality = given.get("quality")
        if quality is not None and not (isinstance(quality, numbers.Integral) and 1 <= int(quality) <= 100):
            raise UsageError(f"quality must be a whole number from 1 to 100, not {quality!r}")
        max_pixels = given.get("max_pixels", MAX_PIXELS)
        check_limit(max_pixels)
        check_size(framing.size or (0, 0), max_pixels)
        not_for_drawing = RecipeKeywords.__optional_keys__ - DrawingKeywords.__optional_keys__
        drawing = {name: value for name, value in given.items() if name not in not_for_drawing}
        return cls(
            framing,
            DrawingOptions.of(given.get("method"), given.get("renderer"), **drawing),
            page=None if page is None else page - 1,
            quality=None if quality is None else int(quality),
            profile=_profile(given.get("profile", "source")),
            keep_location=bool(given.get("keep_location")),
            strip=bool(given.get("strip")),
            max_pixels=max_pixels,
        )

    def label_for(self, source: Metadata) -> FileLabel:
        """What a new file says of a source with this metadata."""
        return label_for_copy(source, self.keep_location, self.strip)


def _framing(given: dict[str, Any]) -> Framing:
    view = {name: given[name] for name in ("zoom", "rotate", "tilt", "center", "flip") if name in given}
    lens: Any = given.get("lens")
    if isinstance(lens, tuple | list) and 2 <= len(lens) <= 4:
        lens = Lens(*lens)
    crop = _crop(given["crop"]) if "crop" in given else None
    return Framing(View(**view, lens=lens), as_size(given.get("size")), crop, as_size(given.get("fit")))


def _check_rivals(names: set[str], view: View) -> None:
    if not any(view.tilt):
        names -= {"tilt"}
    for name, rivals in _RIVALS.items():
        for rival in rivals:
            if name in names and rival in names:
                raise UsageError(f"--{name} does not go with --{rival.replace('_', '-')}")


def _crop(values: Any) -> Box:
    try:
        x, y, width, height = values
        if min(x, y, width - 1, height - 1) >= 0 and all(value % 1 == 0 for value in values):
            return Box(int(x), int(y), int(x + width), int(y + height))
    except (TypeError, ValueError):
        pass
    raise UsageError(f"--crop must be whole numbers: X and Y from 0, W and H from 1, not {values!r}")


def _profile(name: PathLike) -> bytes | None:
    word = name.lower() if isinstance(name, str) else ""
    if word in ("source", "srgb"):
        return None if word == "source" else SRGB
    if not isinstance(name, str | os.PathLike):
        raise UsageError(f"profile must be 'source', 'srgb' or an ICC file's name, not {name!r}")
    from viewer.images.colour.gamut import read_profile

    return read_profile(name)
