"""OpenEXR, Radiance and JPEG XR: linear light, shown as sRGB and never clipped."""

import io
import struct

import imagecodecs
import numpy as np
import OpenEXR
import pytest
from images.makers import PAINTS, assert_close, blocks, by_ffmpeg, centres, linear, srgb
from support import DATA, shared

import viewer
from viewer.core.errors import ViewerError
from viewer.images.load import load
from viewer.images.save import save

LIGHT = linear(PAINTS)
SRGB_TO_XYZ = np.array(
    [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]], np.float32
)
# From the Academy's documents, adapted by Bradford's transform.
SRGB_TO_AP1 = np.array(
    [[0.6131, 0.3395, 0.0474], [0.0702, 0.9164, 0.0134], [0.0206, 0.1096, 0.8698]], np.float32
)
EXR_FILES = sorted(path.name for path in DATA.glob("more_formats/exr/*")) or ["t01.exr"]


def planes(values, names="RGB", prefix=""):
    return {prefix + name: np.ascontiguousarray(values[..., index]) for index, name in enumerate(names)}


def written(file):
    stream = io.BytesIO()
    file.write(stream)
    return stream.getvalue()


def exr(channels, **header):
    return written(OpenEXR.File({"type": OpenEXR.scanlineimage, **header}, channels))


def window(*corners):
    return tuple(np.array(corners, np.int32).reshape(2, 2))


def test_exr_light_is_encoded_unclipped_and_the_inspector_gets_it_back():
    light = np.array([[[0.18, 500, -0.01, 0.5]]], np.float16)
    picture = load(exr(planes(light, "RGBA")))
    assert_close(picture.pixels[0, 0], [srgb(0.36), srgb(1000), -srgb(0.02), 0.5], 0.001)
    assert_close(picture.file_values(0, 0), light[0, 0], 0.001)
    assert (picture.display_range, picture.depth, picture.is_linear) == ((0, 1), "16-bit float RGBA", True)


@pytest.mark.parametrize(
    ("chromaticities", "matrix"),
    [
        ((1, 0, 0, 1, 0, 0, 1 / 3, 1 / 3), SRGB_TO_XYZ),
        ((0.713, 0.293, 0.165, 0.83, 0.128, 0.044, 0.32168, 0.33767), SRGB_TO_AP1),
    ],
    ids=["XYZ", "ACEScg"],
)
def test_exr_chromaticities_are_honoured(chromaticities, matrix):
    picture = load(exr(planes(LIGHT @ matrix.T), chromaticities=tuple(map(float, chromaticities))))
    assert_close(picture.pixels * 255, PAINTS, 0.5)
    assert_close(picture.file_values(1, 0), matrix @ LIGHT[0, 1], 1e-5)


@pytest.mark.parametrize(
    ("display", "expected"),
    [
        ((9, 19, 12, 21), np.pad(PAINTS, ((1, 0), (1, 0), (0, 0)))),
        ((11, 20, 11, 22), np.pad(PAINTS[:, 1:2], ((0, 1), (0, 0), (0, 0)))),
        ((-5, -5, -4, -4), np.zeros((2, 2, 3))),
        ((50, 50, 51, 51), np.zeros((2, 2, 3))),
    ],
    ids=["larger", "across", "before", "after"],
)
def test_an_exr_shows_its_display_window(display, expected):
    data = exr(planes(LIGHT), dataWindow=window(10, 20, 12, 21), displayWindow=window(*display))
    assert_close(load(data).pixels * 255, expected, 0.01)


def with_half_chroma(red, blue, luminance):
    """An uncompressed file, built here because the binding cannot write subsampled channels."""
    height, width = luminance.shape
    channels = {"BY": (blue, 2), "RY": (red, 2), "Y": (luminance, 1)}
    listed = b"".join(
        name.encode() + struct.pack("<xi4xii", 2, step, step) for name, (_, step) in channels.items()
    )
    box = struct.pack("<4i", 0, 0, width - 1, height - 1)
    attributes = {
        "channels chlist": listed + b"\0",
        "compression compression": b"\0",
        "dataWindow box2i": box,
        "displayWindow box2i": box,
        "lineOrder lineOrder": b"\0",
        "pixelAspectRatio float": struct.pack("<f", 1),
        "screenWindowCenter v2f": bytes(8),
        "screenWindowWidth float": struct.pack("<f", 1),
    }
    head = b"v/1\1\2\0\0\0" + b"".join(
        f"{name} ".replace(" ", "\0").encode() + struct.pack("<i", len(value)) + value
        for name, value in attributes.items()
    )
    table = rows = b""
    for y in range(height):
        row = b"".join(plane[y, ::step].tobytes() for plane, step in channels.values() if y % step == 0)
        table += struct.pack("<Q", len(head) + 1 + 8 * height + len(rows))
        rows += struct.pack("<ii", y, len(row)) + row
    return head + b"\0" + table + rows


def test_exr_luminance_is_grey_and_chroma_gives_it_colour():
    light = blocks(LIGHT)
    luminance = light @ SRGB_TO_XYZ[1]
    assert_close(load(exr({"Y": luminance})).pixels, srgb(luminance), 1e-5)
    data = with_half_chroma(light[..., 0] / luminance - 1, light[..., 2] / luminance - 1, luminance)
    assert_close(centres(load(data).pixels) * 255, PAINTS, 0.1)


def test_exr_parts_and_layers_are_pages_and_depths_keep_their_values():
    depth = np.arange(6, dtype=np.float32).reshape(2, 3) + 100
    first = OpenEXR.Part({"name": "a"}, planes(LIGHT[::-1], prefix="Albedo.") | planes(LIGHT) | {"Z": depth})
    data = written(OpenEXR.File([first, OpenEXR.Part({"name": "b"}, planes(LIGHT[:, ::-1]))]))
    main, albedo, depths, second = (load(data, page=page) for page in range(4))
    assert main.pages == 4
    assert_close(
        [each.pixels * 255 for each in (main, albedo, second)], [PAINTS, PAINTS[::-1], PAINTS[:, ::-1]], 0.01
    )
    assert_close(depths.pixels, depth)
    assert depths.display_range == (100, 105)


@pytest.mark.parametrize("end", [30, 200, -20])
def test_a_cut_off_exr_is_refused_and_prints_nothing(end, capfd):
    with pytest.raises(ViewerError, match="cut off"):
        load(exr(planes(blocks(LIGHT)))[:end])
    assert capfd.readouterr() == ("", "")


def floats_by_ffmpeg(path, shape):
    if len(shape) == 2:
        return np.frombuffer(by_ffmpeg(path, "grayf32le"), "<f4").reshape(shape)
    values = np.frombuffer(by_ffmpeg(path, "gbrapf32le" if shape[2] == 4 else "gbrpf32le"), "<f4")
    return values.reshape(-1, *shape[:2]).transpose(1, 2, 0)[..., [2, 0, 1, 3][: shape[2]]]


@pytest.mark.parametrize("name", EXR_FILES)
def test_a_public_exr_agrees_with_ffmpeg(name):
    picture = load(shared(f"more_formats/exr/{name}"))
    if name == "t07.exr":  # ffmpeg misplaces this window, around the same pixels as t01's.
        theirs = np.pad(
            floats_by_ffmpeg(shared("more_formats/exr/t01.exr"), (300, 400, 3)), ((40, 31), (40, 41), (0, 0))
        )
    else:  # It ignores chromaticities, and XYZ shows the same scene as Rec709.
        theirs = floats_by_ffmpeg(
            shared(f"more_formats/exr/{name.replace('XYZ', 'Rec709')}"), picture.pixels.shape
        )
    ours = np.atleast_3d(picture.pixels)[..., :3]
    theirs = np.atleast_3d(theirs)[..., :3]
    with np.errstate(all="ignore"):
        wrong = np.abs(ours - srgb(theirs))[np.isfinite(theirs) & (theirs >= 0)]
    assert np.percentile(wrong, 99.9 if name == "XYZ.exr" else 100) < (0.01 if name == "XYZ.exr" else 1e-4)


def test_a_saved_exr_holds_premultiplied_linear_light(tmp_path):
    pixels = np.dstack([srgb(LIGHT * 9), np.full((2, 3), 0.5)]).astype(np.float32)
    save(pixels, tmp_path / "a.exr")
    assert_close(floats_by_ffmpeg(tmp_path / "a.exr", (2, 3, 4))[..., :3], LIGHT * 4.5, 1e-4)
    assert_close(load(tmp_path / "a.exr").pixels, pixels, 1e-5)


@pytest.mark.parametrize("suffix", ["exr", "jxl", "tif"])
def test_saved_highlights_are_kept_and_do_not_darken_the_picture(suffix, tmp_path):
    pixels = np.dstack([srgb(LIGHT * 50), np.full((2, 3), 0.5)]).astype(np.float32)
    save(pixels, path := tmp_path / f"a.{suffix}")
    assert_close(load(path).pixels, pixels, 1e-5)
    assert load(path).display_range == (0, 1)


def radiance(light, axes="-Y+X", lines=b"FORMAT=32-bit_rle_rgbe"):
    body = (
        bytes(imagecodecs.rgbe_encode(np.ascontiguousarray(light), header=True))
        .split(b"\n\n", 1)[1]
        .split(b"\n", 1)[1]
    )
    return (
        b"#?RADIANCE\n" + lines + f"\n\n{axes[:2]} {len(light)} {axes[2:]} {light.shape[1]}\n".encode() + body
    )


@pytest.mark.parametrize(
    ("axes", "stored"),
    [
        ("-Y+X", LIGHT),
        ("+Y+X", LIGHT[::-1]),
        ("-Y-X", LIGHT[:, ::-1]),
        ("+Y-X", LIGHT[::-1, ::-1]),
        ("+X-Y", LIGHT.swapaxes(0, 1)),
        ("+X+Y", LIGHT[::-1].swapaxes(0, 1)),
        ("-X-Y", LIGHT[:, ::-1].swapaxes(0, 1)),
        ("-X+Y", LIGHT[::-1, ::-1].swapaxes(0, 1)),
    ],
    ids=range(8),
)
@pytest.mark.parametrize("side", [1, 16], ids=["flat", "runs"])
def test_radiance_is_upright_in_any_order_of_scanning(axes, stored, side):
    assert_close(centres(load(radiance(blocks(stored, side), axes)).pixels, side) * 255, PAINTS, 3)


def test_radiance_may_hold_xyz_or_its_own_primaries():
    xyz = radiance(LIGHT[1:, 1:] @ SRGB_TO_XYZ.T, lines=b"FORMAT=32-bit_rle_xyze")
    assert_close(load(xyz).pixels * 255, PAINTS[1:, 1:], 2)
    swapped = radiance(LIGHT, lines=b"PRIMARIES= .15 .06 .3 .6 .64 .33 .3127 .329\nEXPOSURE=2")
    assert_close(load(swapped).pixels * 255, PAINTS[..., ::-1], 3)


def test_radiance_agrees_with_opencv(tmp_path):
    import cv2

    cv2.imwrite(str(path := tmp_path / "a.hdr"), blocks(LIGHT * 50)[..., ::-1])
    assert_close(load(path).pixels, srgb(cv2.imread(str(path), cv2.IMREAD_UNCHANGED)[..., ::-1]), 1e-4)


def jpeg_xr(pixels, **options):
    return bytes(imagecodecs.jpegxr_encode(blocks(pixels), 1.0, **options))


@pytest.mark.parametrize("dtype", [np.float16, np.float32])
def test_jpeg_xr_floats_are_scrgb(dtype):
    picture = load(jpeg_xr(np.dstack([LIGHT * 4, np.ones((2, 3))]).astype(dtype), hasalpha=True))
    assert_close(centres(picture.pixels)[..., :3], srgb(LIGHT * 4), 0.005)
    assert (picture.format, picture.display_range) == ("JPEG XR", (0, 1))


def test_a_tag_that_jxrlib_does_not_know_prints_nothing(capfd):
    data = jpeg_xr(PAINTS).replace(struct.pack("<HHI", 0xBC02, 4, 1), struct.pack("<HHI", 0xBC70, 4, 1))
    assert_close(centres(load(data).pixels), PAINTS)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("pixels", [PAINTS, PAINTS[..., 0], PAINTS * np.uint16(257)], ids=range(3))
def test_jpeg_xr_integers_are_srgb(pixels):
    np.testing.assert_array_equal(centres(load(jpeg_xr(pixels)).pixels), pixels, strict=True)


@pytest.mark.parametrize(
    ("transform", "expected"),
    [
        (1, PAINTS[::-1]),
        (2, PAINTS[:, ::-1]),
        (3, PAINTS[::-1, ::-1]),
        (4, np.rot90(PAINTS, -1)),
        (7, np.rot90(PAINTS)),
    ],
    ids=range(5),
)
def test_jpeg_xr_is_turned_once(transform, expected):
    entry = struct.pack("<HHI", 0xBC02, 4, 1)
    data = jpeg_xr(PAINTS).replace(entry + bytes(4), entry + struct.pack("<I", transform))
    assert_close(centres(load(data).pixels), expected)
    with pytest.raises(ViewerError, match="cut off"):
        load(data[:-20])


def test_light_with_no_alpha_shows_over_the_background_and_the_inspector_gets_it_back():
    light = np.array([[[0.5, 0.2, 0.05, 0], [0, 0, 0, 0], [0.1, 0.1, 0.1, 1]]], np.float32)
    picture = load(exr(planes(light, "RGBA")))
    assert_close(
        viewer.render(picture, background="black", renderer="cpu")[..., :3], srgb(light[..., :3]), 1e-3
    )
    over_grey = viewer.render(picture, background="gray", renderer="cpu")[0, :2, :3]
    assert (over_grey[0] > srgb(light[0, 0, :3])).all() and np.allclose(over_grey[1], 128 / 255)
    assert_close([picture.file_values(x, 0) for x in range(3)], light[0], 1e-5)


def test_a_page_has_the_name_of_its_layer_part_or_channel():
    data = exr(planes(LIGHT) | planes(LIGHT, prefix="view.diffuse.") | planes(LIGHT, "Z"))
    assert [load(data, page=page).layer for page in range(3)] == ["", "view.diffuse", "Z"]
    parts = [OpenEXR.Part({}, planes(LIGHT, names), name) for name, names in (("left", "RGB"), ("far", "Z"))]
    data = written(OpenEXR.File(parts))
    assert [load(data, page=page).layer for page in (0, 1)] == ["left", "far.Z"]


def test_a_channel_of_32_bit_identifiers_keeps_every_one():
    identifiers = np.array([[2**32 - 1, 2**24 + 1]], np.uint32)
    assert load(exr({"id": identifiers})).pixels.tolist() == identifiers.tolist()
