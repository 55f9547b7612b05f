"""What every method in the table must do, whatever it does between the pixels."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

import viewer
from viewer import Lens, View
from viewer.core.pixels import finite
from viewer.mesh.tiles import TILE
from viewer.methods.surface import Patch
from viewer.methods.table import METHODS, method_named

pytestmark = [pytest.mark.parametrize("method", METHODS), pytest.mark.filterwarnings("error::RuntimeWarning")]


def scene(width, height, channels=3, seed=1):
    """Discs and thin lines at all angles over a little noise, so that every branch of a method is taken."""
    rng = np.random.default_rng(seed)
    image = Image.new("RGBA", (4 * width, 4 * height), (120, 90, 60, 255))
    draw = ImageDraw.Draw(image)
    for _ in range(width * height // 60):
        x, y = rng.random(2) * image.size
        dx, dy = rng.normal(0, 60, 2)
        draw.circle((x, y), rng.integers(6, 30), tuple(rng.integers(20, 236, 4)))
        draw.line((x - dx, y - dy, x + dx, y + dy), tuple(rng.integers(20, 236, 4)), width=4)
    pixels = np.asarray(image.reduce(4)) + rng.integers(-3, 4, (height, width, 4))
    return pixels.clip(0, 255).astype(np.uint8)[
        ..., {1: [0], 2: [0, 3], 3: [0, 1, 2], 4: [0, 1, 2, 3]}[channels]
    ]


def draw(pixels, method, zoom=2, renderer="cpu", size=None, **view):
    return viewer.render(pixels, View(zoom=zoom, **view), size, method, renderer)


def levels_apart(first, second):
    """In premultiplied colour: a pixel that hardly shows may have any straight colour."""
    first, second = first.astype(float), second.astype(float)
    if first.shape[2] in (2, 4):
        for pixels in (first, second):
            pixels[..., :-1] *= pixels[..., -1:] / 255
        return np.floor(np.abs(first - second))
    return np.abs(first - second)


@pytest.mark.parametrize(
    "colour",
    [
        np.uint8([90]),
        np.uint8([200, 130]),
        np.uint8([255, 0, 77]),
        np.uint16([40001, 123, 65535, 50000]),
        np.float32([0.3, 7.5, -0.25]),
    ],
    ids=["grey", "grey and alpha", "colour", "16-bit and alpha", "float"],
)
def test_a_flat_picture_stays_flat(method, colour):
    result = draw(np.tile(colour, (5, 7, 1)), method, zoom=4)
    assert (result.shape, result.dtype) == ((20, 28, len(colour)), colour.dtype)
    np.testing.assert_allclose(result, np.broadcast_to(colour, result.shape), rtol=1e-5)


def test_zoom_one_shows_the_pixels_themselves(method):
    pixels = scene(17, 12)
    assert (draw(pixels, method, zoom=1) == pixels).all()


@pytest.mark.parametrize("zoom", [2, 3, 4])
def test_nothing_shifts(method, zoom):
    def centroid(plane):
        return [(plane * (axis + 0.5)).sum() / plane.sum() for axis in np.indices(plane.shape)]

    y, x = np.indices((22, 24)) + 0.5
    blob = 0.6 * np.exp(-((x - 11.3) ** 2 + (y - 10.6) ** 2) / 12)
    result = draw((0.2 + blob).astype(np.float32), method, zoom)
    np.testing.assert_allclose(np.divide(centroid(result - 0.2), zoom), (10.6, 11.3), atol=0.03)


def test_a_ramp_keeps_its_slope_and_place(method):
    def ramp(zoom):
        y, x = (np.indices((30 * zoom, 30 * zoom)) + 0.5) / zoom
        return (0.1 + 0.017 * x + 0.008 * y).astype(np.float32)

    inner = np.s_[24:-24, 24:-24]
    error = (draw(ramp(1), method) - ramp(2))[inner]
    assert abs(error.mean()) < 0.017 / 20  # a twentieth of a pixel
    assert np.abs(error).max() < 0.017 / 2


@pytest.mark.parametrize("turned", [False, True], ids=["columns", "rows"])
def test_tiles_leave_no_seams(method, turned):
    """A stretch that holds a tile's edge looks the same once the picture is cut so that it no longer does."""
    whole, cut = scene(TILE + 50, 12), TILE - 60

    def stretch(pixels, middle, renderer):
        pixels = pixels.swapaxes(0, 1) if turned else pixels
        order = slice(None, None, -1 if turned else 1)
        return draw(pixels, method, 4, renderer, (96, 48)[order], center=(middle, 6)[order])

    for renderer in ("cpu", "pixel"):
        seamed, seamless = stretch(whole, TILE, renderer), stretch(whole[:, cut:], TILE - cut, renderer)
        assert levels_apart(seamed, seamless).max() <= 1


def test_nothing_beyond_the_declared_reach_is_read(method):
    surface, refiner = method_named(method).surface, method_named(method).refiner
    reach, side = (refiner or surface).reach, 24
    pixels = scene(side + 2 * reach + 8, side + 2 * reach + 8).astype(np.float32) / 255
    spoilt, kept = np.random.default_rng(2).random(pixels.shape, np.float32), np.s_[4:-4, 4:-4]
    spoilt[kept] = pixels[kept]

    def inner(grid):
        if refiner:
            return refiner.enlarge(grid)[8:-8, 8:-8]
        x, y = (
            np.mgrid[0.1 : side - 1 : 0.3, 0.1 : side - 1 : 0.3].astype(np.float32).reshape(2, -1) + reach + 4
        )
        return surface.sample(Patch(grid, surface.guide(grid) if surface.guide else np.empty(0)), x, y)

    np.testing.assert_allclose(inner(spoilt), inner(pixels), atol=1e-5)


def test_grey_looks_the_same_as_colour_and_as_opaque_alpha(method):
    grey = scene(24, 20, channels=1)
    expected = draw(grey, method)
    for pixels in (grey.repeat(3, axis=2), np.dstack([grey, np.full_like(grey, 255)])):
        result = draw(pixels, method)
        # Rounding may settle a tied diagonal, or a threshold, the other way at a pixel or two.
        assert np.mean(levels_apart(result[..., :1], expected) > 1) < 0.005
        assert (result[..., -1] == (255 if pixels.shape[2] == 2 else result[..., 0])).all()


@pytest.mark.parametrize(("dtype", "white"), [(np.uint16, 65535), (np.float32, 1)])
def test_deep_pictures_look_the_same_and_keep_their_depth(method, dtype, white):
    pixels = scene(24, 20)
    deep = draw((pixels / 255 * white).astype(dtype), method)
    assert deep.dtype == dtype
    shallow = draw(pixels, method)
    assert np.mean(levels_apart((deep * (255 / white)).clip(0, 255).round(), shallow) > 1) < 0.02

    faint = (white * (0.5 + pixels / 255**2)).astype(dtype)  # all within one level of 255
    assert len(np.unique(draw(faint, method))) > 100


def test_hidden_colours_do_not_leak(method):
    inside = scene(24, 20, channels=1) > 120
    result = draw(np.where(inside, np.uint8([0, 200, 0, 255]), np.uint8([255, 0, 255, 0])), method, zoom=3)
    shown = result[result[..., 3] > 0]
    assert 0.1 < len(shown) / (72 * 60) < 0.95
    assert shown[:, [0, 2]].max() <= 1
    assert np.abs(shown[shown[:, 3] > 16, 1].astype(int) - 200).max() <= 2


@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (4, 1), (2, 2)])
def test_tiny_pictures_are_drawn(method, shape):
    pixels = np.linspace(100, 130, shape[0] * shape[1]).reshape(shape).astype(np.uint8)
    result = draw(pixels, method, zoom=4)
    assert result.shape == (4 * shape[0], 4 * shape[1])
    assert np.abs(result.reshape(shape[0], 4, shape[1], 4).mean(axis=(1, 3)) - pixels).max() < 8


def test_wild_floats_stay_local(method):
    pixels = np.full((8, 80, 3), 0.5, np.float32)
    pixels[3, 2], pixels[4, 4], pixels[2, 5] = np.nan, np.inf, -1e30
    result = draw(finite(pixels), method, zoom=3)  # as the window's renderers read them
    assert np.isfinite(result).all()
    np.testing.assert_allclose(result[:, 120:], 0.5, atol=1e-5)


@pytest.mark.parametrize(
    ("channels", "view"),
    [
        (3, {"zoom": 3}),
        (1, {"zoom": 5.3, "rotate": 27}),
        (4, {"zoom": 2.5, "rotate": -8, "tilt": (35, -20)}),
        (2, {"zoom": 1.7, "center": (19.2, 14.9), "lens": Lens(40, 30, 22, 3.3)}),
    ],
    ids=["upright", "rotated", "tilted", "lens"],
)
def test_the_shader_agrees_with_its_twin(method, channels, view):
    with viewer.Canvas(scene(40, 32, channels), (90, 70)) as canvas:
        twin = canvas.draw(View(**view), method, "cpu")
        for renderer in sorted(set(method_named(method).surface.renderers) - {"cpu"}):
            wrong = (levels_apart(canvas.draw(View(**view), method, renderer), twin) > 1).any(axis=2)
            # Only `nearest` has steps, where the last bit of a position can matter.
            assert wrong.sum() <= (3 if method == "nearest" else 0), renderer
