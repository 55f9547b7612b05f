"""Restoring JPEGs: what it gains, what it must not harm, and where it acts."""

import io
import sys

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageOps
from scipy.fft import dctn
from skimage import data
from skimage.metrics import peak_signal_noise_ratio as psnr

import viewer
from viewer.core.geometry import Box
from viewer.core.inference.network import shipped
from viewer.images.colour.profiles import adobe_rgb
from viewer.methods.restoring import network
from viewer.methods.restoring.signals import table_signals

PHOTO = data.astronaut()[90:189, 170:285]  # 115x99: neither side is whole blocks
ORIENTATION = 0x0112


def jpeg(pixels=PHOTO, quality=30, **options):
    file = io.BytesIO()
    Image.fromarray(pixels).save(
        file, "JPEG", **({} if "qtables" in options else {"quality": quality}), **options
    )
    return file.getvalue()


def gain(truth, file):
    return psnr(truth, viewer.restore(file)) - psnr(truth, viewer.load(file).pixels)


@pytest.mark.parametrize(
    "options",
    [
        {"subsampling": "4:2:0"},
        {"subsampling": "4:2:2"},
        {"subsampling": "4:4:4"},
        {"progressive": True},
        {"qtables": [[24] * 64, [40] * 64]},
        {"qtables": "web_low"},
    ],
    ids=str,
)
def test_every_kind_of_jpeg_comes_closer_to_its_original(options):
    assert gain(PHOTO, jpeg(**options)) > 0.5


def test_grey_gains_and_stays_grey():
    grey = PHOTO[..., 1]
    assert viewer.restore(jpeg(grey)).shape == grey.shape
    assert gain(grey, jpeg(grey)) > 0.5


def test_grey_that_is_stored_as_colour_is_not_tinted():
    grey = PHOTO[..., [1, 1, 1]]
    restored = viewer.restore(jpeg(grey))
    assert (restored == restored[..., :1]).all()
    assert gain(grey, jpeg(grey)) > 0.5


def test_chroma_halved_only_downwards_gains():
    assert gain(PHOTO, imagecodecs.jpeg8_encode(np.ascontiguousarray(PHOTO), 30, subsampling="440")) > 0.5


@pytest.mark.parametrize("quality", [10, 95, 99, 100])
@pytest.mark.parametrize("subsampling", ["4:2:0", "4:4:4"])
def test_no_quality_is_harmed(quality, subsampling):
    assert gain(PHOTO, jpeg(quality=quality, subsampling=subsampling)) > -0.05


def test_a_fine_jpeg_keeps_its_grain():
    grain = np.random.default_rng(0).normal(128, 4, (96, 96, 1)).astype(np.uint8).repeat(3, axis=2)
    file = jpeg(grain, quality=95)
    assert viewer.restore(file).std() > 0.9 * grain.std()


@pytest.mark.parametrize("shape", [(1, 1), (3, 40), (17, 9)])
def test_a_flat_picture_of_any_size_stays_flat(shape):
    file = jpeg(np.full((*shape, 3), (200, 90, 40), np.uint8), quality=75)
    assert np.abs(viewer.restore(file).astype(int) - viewer.load(file).pixels).max() <= 1


def test_the_tables_are_those_that_pillow_reads():
    file = jpeg(qtables=[list(range(1, 65)), list(range(200, 328, 2))], subsampling="4:2:2")
    tables = viewer.load(file).restorable.tables
    luma, chroma = Image.open(io.BytesIO(file)).quantization.values()
    assert (tables.luma.ravel().tolist(), tables.chroma.ravel().tolist()) == (list(luma), list(chroma))
    assert tables.subsampling == (2, 1)


def test_luma_stays_within_the_intervals_that_the_encoder_rounded():
    picture = viewer.load(jpeg(PHOTO[:96, :112, 1], quality=60))
    tables = picture.restorable.tables
    colours = np.broadcast_to(picture.pixels, (1, 3, 96, 112))
    no_other_damage = network.verdict_signal(np.eye(5)[0], 0)
    errors = np.tensordot([0.299, 0.587, 0.114], network.errors(colours, tables, (0, 0), no_other_damage), 1)
    blocks = errors.reshape(len(errors) // 8, 8, -1, 8).swapaxes(1, 2)
    assert 0.1 < (np.abs(dctn(blocks, axes=(2, 3), norm="ortho")) / tables.luma).max() <= 0.501


@pytest.mark.parametrize("orientation", range(2, 9))
def test_a_turned_file_gives_the_turned_result(orientation):
    exif = Image.Exif()
    exif[ORIENTATION] = orientation
    expected = Image.fromarray(viewer.restore(jpeg()))
    expected.getexif()[ORIENTATION] = orientation
    expected = np.asarray(ImageOps.exif_transpose(expected))
    picture = viewer.load(jpeg(exif=exif))
    assert (
        np.abs(picture.restorable.restored(Box(5, 21, 40, 70), 1).astype(int) - expected[21:70, 5:40]).max()
        <= 1
    )
    assert np.array_equal(viewer.restore(picture), expected)


def test_colours_are_converted_after_restoring():
    tagged = io.BytesIO()
    Image.fromarray(viewer.restore(jpeg())).save(tagged, "PNG", icc_profile=adobe_rgb())
    assert np.array_equal(
        viewer.restore(jpeg(icc_profile=adobe_rgb())), viewer.load(tagged.getvalue()).pixels
    )


def test_boxes_join_without_seams():
    picture = viewer.load(jpeg())
    whole = viewer.restore(picture).astype(int)
    for box in Box(0, 0, 115, 99).pieces((59, 41)):
        difference = picture.restorable.restored(box, 1) - whole[box.top : box.bottom, box.left : box.right]
        assert np.abs(difference).mean() < 0.001


def test_strength_scales_the_change():
    plain, half, full = (viewer.restore(jpeg(), strength).astype(int) for strength in (0, 0.5, 1))
    assert np.array_equal(plain, viewer.load(jpeg()).pixels)
    unclipped = (full > 0) & (full < 255)
    assert np.abs(half - (plain + full) / 2)[unclipped].max() <= 1


@pytest.mark.parametrize("strength", [-0.1, 1.5, float("nan"), "1"])
def test_a_strength_outside_0_to_1_is_refused(strength):
    with pytest.raises(viewer.ViewerError, match="from 0 to 1"):
        viewer.restore(PHOTO, strength)
    with pytest.raises(viewer.ViewerError, match="from 0 to 1"):
        viewer.render(PHOTO, restore=strength)


def test_a_jpeg_whose_tables_do_not_describe_its_pixels_is_not_harmed():
    cmyk = io.BytesIO()
    Image.fromarray(PHOTO).convert("CMYK").save(cmyk, "JPEG", quality=30)
    for file in (cmyk.getvalue(), jpeg(keep_rgb=True)):
        assert viewer.load(file).restorable is None
        assert gain(PHOTO, file) >= 0


def test_the_axes_of_subsampling_are_those_of_the_file():
    stripes = np.zeros((32, 32, 3), np.uint8)
    stripes[:, ::2, 0] = stripes[:, 1::2, 2] = (
        255  # Halving across mixes these colours; halving down does not.
    )
    for name, factors in (("422", (2, 1)), ("440", (1, 2))):
        picture = viewer.load(imagecodecs.jpeg8_encode(stripes, 90, subsampling=name))
        assert (picture.pixels[0, 0, 0] > 200) == (factors[0] == 1)
        assert picture.restorable.tables.subsampling == factors


@pytest.mark.parametrize("subsampling", ["422", "440"])
def test_the_network_is_told_along_which_axis_chroma_is_halved(subsampling):
    picture = viewer.load(imagecodecs.jpeg8_encode(np.ascontiguousarray(PHOTO), 50, subsampling=subsampling))
    tables = picture.restorable.tables
    places = table_signals(tables)["places"]
    repeats_down, repeats_across = (np.array_equal(places, np.roll(places, 8, axis)) for axis in (1, 2))
    assert (repeats_across, repeats_down) == (subsampling == "440", subsampling == "422")
    assert tables.transposed().subsampling == tables.subsampling[::-1]


def test_every_conversion_of_colours_follows_restoring_in_order():
    picture = viewer.load(jpeg())
    twice = picture.restorable.followed_by(lambda colours: colours // 2).followed_by(
        lambda colours: colours + 9
    )
    assert np.array_equal(twice.whole(picture.pixels, 1), viewer.restore(picture) // 2 + 9)


@pytest.mark.parametrize("zoom", [0.4, 1, 3])
@pytest.mark.parametrize("method", ["ddt", "lanczos", "refined"])
def test_a_strength_that_is_given_comes_before_any_method_at_any_zoom(method, zoom):
    view = viewer.View(zoom=zoom)
    expected = viewer.render(viewer.restore(jpeg(), 0.7), view, method=method)
    assert np.array_equal(viewer.render(jpeg(), view, method=method, restore=0.7), expected)


@pytest.mark.parametrize("renderer", ["mesh", "pixel", "cpu"])
def test_best_refines_the_restored_picture(renderer):
    view = viewer.View(zoom=3)
    expected = viewer.render(viewer.restore(jpeg()), view, None, "refined", renderer)
    assert np.array_equal(viewer.render(jpeg(), view, None, "best", renderer), expected)


@pytest.mark.parametrize(("method", "zoom"), [("best", 1), ("best", 0.5), ("refined", 2), ("ddt", 2)])
def test_nothing_else_is_restored_by_default(method, zoom):
    view = viewer.View(zoom=zoom)
    expected = viewer.render(viewer.load(jpeg()).pixels, view, method=method)
    assert np.array_equal(viewer.render(jpeg(), view, method=method), expected)


def test_without_onnxruntime_best_is_ddt_with_one_note(monkeypatch):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    shipped.cache_clear()
    view = viewer.View(zoom=2)
    with viewer.Canvas(jpeg()) as canvas, pytest.warns(viewer.ViewerWarning, match="onnxruntime") as notes:
        frames = [canvas.draw(view, "best") for _ in range(2)]
    assert len(notes) == 1
    assert np.array_equal(frames[1], viewer.render(jpeg(), view, method="ddt"))
    with pytest.warns(viewer.ViewerWarning, match="onnxruntime"):
        assert np.array_equal(viewer.restore(jpeg()), viewer.load(jpeg()).pixels)


@pytest.mark.parametrize("pixels", [PHOTO, PHOTO[..., 0]], ids=["colour", "grey"])
def test_the_command_restores_at_zoom_1_only_when_asked(run, tmp_path, pixels):
    (tmp_path / "in.jpg").write_bytes(jpeg(pixels))
    for flags, strength in ((["--method", "best"], 0), (["--restore", "0.5", "--background", "red"], 0.5)):
        assert run("render", "in.jpg", "out.png", *flags).returncode == 0
        result = np.atleast_3d(viewer.load("out.png").pixels)
        assert (result == np.atleast_3d(viewer.restore("in.jpg", strength))).all()
