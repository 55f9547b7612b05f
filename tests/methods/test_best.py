"""What `best` takes a picture for, and how it then draws it."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from skimage import data
from support import noise, shared

import viewer
from scripts.bench import kinds
from viewer import View
from viewer.measure.quality.histories import dithered
from viewer.methods.kinds import Kind, kind_of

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


def floats(corner=1):
    pixels = np.asarray(photograph((80, 80))) / np.float32(255)
    pixels[-1, -1, 2] = corner
    return pixels


def icon():
    disc = Image.new("RGBA", (128, 128))
    ImageDraw.Draw(disc).ellipse((8, 8, 120, 120), "orange", "black", 8)
    return np.asarray(disc.reduce(4))


CHOICES = {
    "320x200 pixel art": (pixel_art, "nearest"),
    "pixel art that was enlarged": (lambda: pixel_art(240, 160).repeat(3, 0).repeat(3, 1), "nearest"),
    "an anti-aliased icon": (icon, "refined"),
    "a 64x64 photograph": (lambda: photograph((64, 64)), "refined"),
    "a grey 64x64 photograph": (lambda: photograph((64, 64)).convert("L"), "refined"),
    "a dithered photograph": (lambda: photograph((200, 200)).convert("P"), "refined"),
    "a 16-bit colour photograph": (lambda: np.asarray(photograph((80, 80))) * np.uint16(257), "refined"),
    "a screenshot of text": (lambda: text("RGB"), "refined"),
    "a one-bit scan": (lambda: text("1"), "refined"),
    "colour floats within 0 to 1": (floats, "refined"),
    "colour floats with one above 1": (lambda: floats(corner=1.01), "ddt"),
    "colour floats with one below 0": (lambda: floats(corner=-0.01), "ddt"),
    "colour floats with a gap": (lambda: floats(corner=np.nan), "ddt"),
    "grey floats": (lambda: floats()[..., 0], "ddt"),
    "16-bit grey": (lambda: pixel_art()[..., 0] * np.uint16(257), "ddt"),
    "signed integers": (lambda: pixel_art()[..., 0].astype(np.int16), "ddt"),
}


@pytest.mark.parametrize("name", CHOICES)
def test_best_chooses_by_the_picture(name):
    make, method = CHOICES[name]
    view = View(2, center=(20.3, 20))
    drawn = [viewer.render(make(), view, (48, 48), each, restore=0) for each in ("best", method)]
    assert drawn[0].std() > 0
    assert np.array_equal(*drawn)


@pytest.mark.parametrize(
    ("family", "kind"), [(family, kind) for kind, families in kinds.FAMILIES.items() for family in families]
)
def test_pixel_art_is_what_has_hard_edges_whatever_its_size(family, kind):
    assert [kinds.kind_taken_for(family(np.random.default_rng(seed))) for seed in (20, 21, 22)] == [kind] * 3


@pytest.mark.parametrize("colours", [16, 32, 64])
def test_no_dithered_photograph_is_pixel_art(colours):
    paths = sorted(shared("kodak").glob("*.png"))
    taken = {path.name: kinds.kind_taken_for(dithered(Image.open(path).reduce(2), colours)) for path in paths}
    assert [name for name, kind in taken.items() if kind is not Kind.CONTINUOUS] == []


def test_a_large_picture_is_judged_by_its_drawn_part_wherever_that_is():
    page = np.full((2000, 3000, 3), 255, np.uint8)
    art, lettering = page.copy(), page.copy()
    art[-200:, -320:], lettering[-200:, -320:] = pixel_art(), text("RGB")
    lettering[::100], lettering[:, ::100] = 0, 0
    assert [kind_of(art), kind_of(lettering)] == [Kind.PIXEL_ART, Kind.CONTINUOUS]


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (2, 2), (200_000, 1), (2, 100_000), (3, 100_000)])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_picture_of_any_shape_has_a_kind(shape, channels):
    assert kind_of(noise(*shape, channels)) in (Kind.PIXEL_ART, Kind.CONTINUOUS)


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
