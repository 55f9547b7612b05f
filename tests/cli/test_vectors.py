"""An SVG is drawn at the size that its output needs."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import UNDER_WINE

from viewer.images.readers.svg import reader

pytestmark = pytest.mark.skipif(UNDER_WINE, reason="resvg needs bcryptprimitives.dll, which Wine 8 lacks")

# The left quarter is red, and the rest blue. Its usual size is 3840x192.
FLAG = '<svg viewBox="0 0 20 1"><path d="M0 0h20v1H0" fill="blue"/><path d="M0 0h5v1H0" fill="red"/></svg>'


@pytest.mark.parametrize(
    ("flags", "drawn", "size", "red_columns"),
    [
        ("--fit 100x100", 100, (100, 5), 25),
        ("--fit 900x10", 200, (200, 10), 50),
        ("--zoom 0.125", 480, (480, 24), 120),
        ("--zoom 1.25", 4800, (4800, 240), 1200),
        ("--crop 480,0,1920,192 --fit 80x80", 160, (80, 8), 20),
        ("--size 40x8 --zoom 0.125 --center 960,96", 480, (40, 8), 20),
        ("--size 40x8 --zoom 100 --center 960,96 --method nearest", 3840, (40, 8), 20),
    ],
)
def test_the_view_is_the_same_and_its_edges_are_sharp(run, monkeypatch, flags, drawn, size, red_columns):
    def drawn_by_resvg(options, *limits, draw=reader.drawn_by_resvg):
        drawings.append(options["svg_string"])
        return draw(options, *limits)

    drawings = []
    monkeypatch.setattr(reader, "drawn_by_resvg", drawn_by_resvg)
    Path("a.svg").write_text(FLAG)
    assert run("render", "a.svg", "o.png", *flags.split()).returncode == 0
    assert len(drawings) == 1 and f'width="{drawn}"' in drawings[0]
    pixels = np.asarray(Image.open("o.png"))
    assert pixels.shape[1::-1] == size
    assert (pixels[:, :red_columns] == (255, 0, 0, 255)).all()
    assert (pixels[:, red_columns:] == (0, 0, 255, 255)).all()
