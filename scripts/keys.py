"""Rewrite the table in docs/keys.md from the window's actions: python -m scripts.keys"""

import argparse
from pathlib import Path

from viewer.core.files import SAMPLE
from viewer.core.workers import Tasks
from viewer.window.app import App
from viewer.window.controller import Controller
from viewer.window.features import all_features
from viewer.window.library.listing import first_listing
from viewer.window.options import Options

_PAGE = Path(__file__).resolve().parents[1] / "docs/keys.md"


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    options = Options(first_listing([SAMPLE], None, False))  # with the default settings, and not yours
    control = Controller(App(options, options.start(Tasks())), all_features())
    introduction, _, _ = _PAGE.read_text("utf-8").partition("\n|")
    _PAGE.write_text(f"{introduction}\n{control.app.keymap.markdown()}\n", "utf-8")
    control.close()


if __name__ == "__main__":
    main()
