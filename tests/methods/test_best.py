"""What `best` takes a picture for, and how it then draws it."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from skimage import data

import viewer
from viewer import View

RENDERERS = ["mesh", "pixel", "cpu"]


def pixel_art(width=320, height=200):
    """Blobs from a palette of eight, with specks."""
    rng = np.random.default_rng(0)
    field = Image.fromarray(rng.random((height // 8, width // 8), np.float32)).resize((width, height))
    index = np.where(rng.random((height, width)) < 0.05, 0, (np.asarray(field) * 8).astype(int) % 8)
    return rng.integers(0, 256, (8, 3), np.uint8)[index]


def text(mode):
    page = Image.new(mode, (320, 200), "white")
    for top in range(0, 200, 16):
        line = "Sphinx of black quartz, judge my vow, 0123456789"
        ImageDraw.Draw(page).text((2, top), line, "black", ImageFont.load_default(13))
    return viewer.load(page).pixels


def photograph(size):
    return Image.fromarray(data.astronaut()).resize(size)


def icon():
    disc = Image.new("RGBA", (128, 128))
    ImageDraw.Draw(disc).ellipse((8, 8, 120, 120), "orange", "black", 8)
    return np.asarray(disc.reduce(4))


CHOICES = {
    "320x200 pixel art": (pixel_art, "nearest"),
    "pixel art that was enlarged": (lambda: pixel_art(240, 160).repeat(3, 0).repeat(3, 1), "nearest"),
    "an anti-aliased icon": (icon, "nearest"),
    "a 64x64 photograph": (lambda: photograph((64, 64)), "refined"),
    "a grey 64x64 photograph": (lambda: photograph((64, 64)).convert("L"), "refined"),
    "a dithered photograph": (lambda: photograph((200, 200)).convert("P"), "refined"),
    "a 16-bit colour photograph": (lambda: np.asarray(photograph((80, 80))) * np.uint16(257), "refined"),
    "a screenshot of text": (lambda: text("RGB"), "refined"),
    "a one-bit scan": (lambda: text("1"), "refined"),
    "floats": (lambda: pixel_art() / np.float32(255), "ddt"),
    "16-bit grey": (lambda: pixel_art()[..., 0] * np.uint16(257), "ddt"),
    "signed integers": (lambda: pixel_art()[..., 0].astype(np.int16), "ddt"),
}


@pytest.mark.parametrize("name", CHOICES)
def test_best_chooses_by_the_picture(name):
    make, method = CHOICES[name]
    drawn = [viewer.render(make(), View(2, center=(20.3, 20)), (48, 48), each) for each in ("best", method)]
    assert drawn[0].std() > 0
    assert np.array_equal(*drawn)


@pytest.mark.parametrize("renderer", RENDERERS)
def test_squares_have_even_width_at_a_zoom_that_is_not_whole(renderer):
    stripes = np.tile(np.array([0, 255], np.uint8), (12, 6))
    row = viewer.render(stripes, View(2.6), (26, 8), "best", renderer)[4] / 255
    middles = np.flatnonzero((row[1:-1] == 0) & (row[2:] > 0)) + 1
    assert len(middles) > 3
    np.testing.assert_allclose(np.add.reduceat(row, middles)[:-1], 2.6, atol=0.01)


@pytest.mark.parametrize("renderer", RENDERERS)
def test_rotated_squares_are_flat_inside_and_smooth_at_their_edges(renderer):
    art = pixel_art(32, 32)
    finely = viewer.render(art, View(8 * 7.3, 25), (512, 512), "nearest", "cpu")
    expected = finely.reshape(64, 8, 64, 8, 3).mean(axis=(1, 3))
    result, stairs = (
        viewer.render(art, View(7.3, 25), (64, 64), each, r)
        for each, r in (("best", renderer), ("nearest", "cpu"))
    )
    assert np.abs(result - expected).mean() < 0.2 * np.abs(stairs - expected).mean()
