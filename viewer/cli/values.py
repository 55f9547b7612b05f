"""argparse types for the values that several subcommands take."""

import argparse
import math
import re
from collections.abc import Callable

from viewer.core.pixels import Size


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a finite number")
    return value


def positive(text: str) -> float:
    if number(text) <= 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not above 0")
    return number(text)


def count(text: str) -> int:
    if not text.strip().isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def numbers(names: str) -> Callable[[str], tuple[float, ...]]:
    """A type for comma-separated numbers, as many as `names` has, such as "X,Y"."""

    def parse(text: str) -> tuple[float, ...]:
        if text.count(",") != names.count(","):
            raise argparse.ArgumentTypeError(f"{text!r} is not of the form {names}")
        return tuple(number(part) for part in text.split(","))

    return parse


def size(text: str) -> Size:
    match = re.fullmatch(r"(\d+)[xX×](\d+)", text.strip())
    if not match or not int(match[1]) or not int(match[2]):
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 1280x720")
    return int(match[1]), int(match[2])
