"""A rating, and the XMP properties in which Lightroom, darktable and digiKam keep one."""

import contextlib
from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

REJECTED = -1  # in place of a number of stars, as XMP has it
MOST_STARS = 5

Properties = Mapping[str, str]  # the first text of each, by a name such as "xmp:Rating"
Changes = dict[str, str | None]  # None removes a property


class Colour(StrEnum):
    """The labels that all three programs know, in darktable's order and with Lightroom's names."""

    RED = "Red"
    YELLOW = "Yellow"
    GREEN = "Green"
    BLUE = "Blue"
    PURPLE = "Purple"


class Rating(NamedTuple):
    stars: int = 0  # from 0 to MOST_STARS, or REJECTED
    colour: Colour | None = None

    def __str__(self) -> str:
        """For people, as in "★★★ Red". It is empty for no rating."""
        stars = "✗ Rejected" if self.stars == REJECTED else "★" * self.stars
        return " ".join(filter(None, [stars, self.colour]))


# Each program's own way to say "rejected", and to say "neither rejected nor picked".
_REJECTS = {"digiKam:PickLabel": ("1", "0"), "xmpDM:pick": ("-1", "0"), "xmpDM:good": ("False", None)}
# The properties that can hold a colour, with each one's word for it. The first that is set counts.
_COLOURS = {
    "darktable:colorlabels": dict(zip(Colour, "01234", strict=True)),
    "xmp:Label": {colour: colour.value for colour in Colour},
    "digiKam:ColorLabel": dict(zip(Colour, "13456", strict=True)),
}


def rating_in(properties: Properties) -> Rating | None:
    """None if the properties say nothing of a rating, which is not the same as no stars."""
    if not properties.keys() & {"xmp:Rating", *_REJECTS, *_COLOURS}:
        return None
    return Rating(_stars(properties), _colour(properties))


def _stars(properties: Properties) -> int:
    if any(_says(properties, name, rejected) for name, (rejected, _) in _REJECTS.items()):
        return REJECTED
    with contextlib.suppress(ValueError, OverflowError):
        return max(REJECTED, min(round(float(properties.get("xmp:Rating", 0))), MOST_STARS))
    return 0


def _colour(properties: Properties) -> Colour | None:
    for name, words in _COLOURS.items():
        for colour, word in words.items():
            if _says(properties, name, word):
                return colour
    return None


def _says(properties: Properties, name: str, word: str) -> bool:
    return properties.get(name, "").casefold() == word.casefold()


def changes_for(rating: Rating, properties: Properties) -> Changes:
    """What must change for the properties to hold `rating`, with no program's own left to contradict it.

    A label that we do not know, such as one in another language, stays unless the colour is changed.
    """
    changes: Changes = {}
    if rating.stars != _stars(properties) or "xmp:Rating" not in properties:
        changes["xmp:Rating"] = str(rating.stars)
        for name, (rejected, neither) in _REJECTS.items():
            if rating.stars == REJECTED:
                changes[name] = rejected
            elif _says(properties, name, rejected):
                changes[name] = neither
    if rating.colour != _colour(properties):
        changes["xmp:Label"] = rating.colour
        changes["darktable:colorlabels"] = None  # darktable reads xmp:Label too.
        if "digiKam:ColorLabel" in properties:
            changes["digiKam:ColorLabel"] = (
                _COLOURS["digiKam:ColorLabel"][rating.colour] if rating.colour else "0"
            )
    return changes
