"""Colour models: what a picture's channels are."""

import enum


class Model(enum.StrEnum):
    """What the colour channels are."""

    GREY = "grey"
    RGB = "RGB"
    CMYK = "CMYK"  # counts ink, from 0 for none
    LAB = "Lab"  # in integers, a and b are offset by half the range, as in ICC profiles

    @classmethod
    def of(cls, channels: int) -> "Model":
        """The usual meaning of so many channels, with or without alpha."""
        return cls.GREY if channels < 3 else cls.RGB

    @property
    def channels(self) -> int:
        return {Model.GREY: 1, Model.CMYK: 4}.get(self, 3)
