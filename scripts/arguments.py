"""The command lines of the scripts. Each script's docstring is its help."""

import argparse
from collections.abc import Iterable
from pathlib import Path


def parser_of(description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )


def parser_with_kodak(description: str | None) -> argparse.ArgumentParser:
    parser = parser_of(description)
    parser.add_argument("kodak", metavar="KODAK_FOLDER", type=_kodak_folder)
    return parser


def add_names(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    """Last on the line: any of these names, and all of them if none is given."""
    known = list(names)

    def name(word: str) -> str:  # Before Python 3.12, `choices` refuses an empty list.
        if word not in known:
            raise argparse.ArgumentTypeError(f"{word!r} is not one of {', '.join(known)}")
        return word

    parser.add_argument("names", metavar="NAME", nargs="*", type=name, default=known, help=", ".join(known))


def _kodak_folder(word: str) -> Path:
    if not any(Path(word).glob("*.png")):
        raise argparse.ArgumentTypeError(f"{word} is not a folder with PNG pictures")
    return Path(word)
