import sys
import tracemalloc

import numpy as np
import pytest
import rasterio
from PIL import Image
from rasterio.transform import Affine
from rasterio.warp import Resampling, calculate_default_transform, reproject
from skimage import data
from support import assert_one_line, ddtview, shared

import viewer
from viewer.cli.main import main

UTM = "EPSG:32630"
PAN_GRID = Affine(15, 0, 600000, 0, -15, 4700000)
BAND_GRID = PAN_GRID @ Affine.scale(2)
TRUTH = data.astronaut()[:280, 100:400].transpose(2, 0, 1).astype(np.uint16) * 40 + 5000
PAN = TRUTH.mean(axis=0, keepdims=True).astype(np.uint16)


def halved(planes):
    count, height, width = planes.shape
    return planes.reshape(count, height // 2, 2, width // 2, 2).mean(axis=(2, 4)).astype(planes.dtype)


def geotiff(path, planes, transform=BAND_GRID, crs=UTM, **profile):
    count, height, width = planes.shape
    with rasterio.open(
        path, "w", "GTiff", width, height, count, crs, transform, planes.dtype, **profile
    ) as file:
        file.write(planes)
    return path


@pytest.fixture
def pan(tmp_path):
    return geotiff(tmp_path / "pan.tif", PAN, PAN_GRID)


@pytest.fixture
def bands(tmp_path):
    return geotiff(tmp_path / "bands.tif", halved(TRUTH))


def sharpen(pan, *words):
    output = pan.with_name("out.tif")
    assert main(["pansharpen", *map(str, [pan, *words, output])]) == 0
    with rasterio.open(output) as file:
        return file.read(masked=True), file.profile


def error(result):
    """The RMSE in the photograph's own levels. Bicubic enlargement gives about 7."""
    return np.sqrt(np.mean((result.astype(float) - TRUTH) ** 2)) / 40


def test_the_output_has_the_pans_place_and_the_bands_type_names_and_units(pan, bands):
    with rasterio.open(bands, "r+") as file:
        file.descriptions, file.scales, file.offsets = ("red", "green", "blue"), (2e-5,) * 3, (-0.1,) * 3
    result, profile = sharpen(pan, bands)
    assert (profile["transform"], profile["crs"], profile["dtype"]) == (PAN_GRID, UTM, "uint16")
    assert not np.ma.is_masked(result)
    assert error(result) < 2
    with rasterio.open(pan.with_name("out.tif")) as file:
        assert (file.descriptions[2], file.scales[2], file.offsets[2]) == ("blue", 2e-5, -0.1)


def test_a_file_for_each_band_is_the_same_as_one_file(tmp_path, pan, bands):
    files = [geotiff(tmp_path / f"{index}.tif", plane[None]) for index, plane in enumerate(halved(TRUTH))]
    np.testing.assert_array_equal(sharpen(pan, *files)[0], sharpen(pan, bands)[0])


@pytest.mark.parametrize(
    "options", [[], ["--method", "brovey"], ["--method", "brovey", "--interpolator", "ddt"]]
)
def test_grids_are_aligned_by_their_transforms(tmp_path, pan, options):
    grid = PAN_GRID @ Affine.translation(31, 7) @ Affine.scale(2)
    result, _ = sharpen(pan, geotiff(tmp_path / "part.tif", halved(TRUTH[:, 7:207, 31:231]), grid), *options)
    outside = np.ones(TRUTH.shape, bool)
    outside[:, 7:207, 31:231] = False
    np.testing.assert_array_equal(result.mask, outside)
    assert error(result) < 2


def test_bands_on_different_grids_are_brought_together(tmp_path, pan):
    coarse = geotiff(tmp_path / "blue.tif", halved(halved(TRUTH[2:])), PAN_GRID @ Affine.scale(4))
    result, _ = sharpen(pan, geotiff(tmp_path / "red-green.tif", halved(TRUTH[:2])), coarse)
    assert result.count() == result.size
    assert np.std(result[:2].astype(float) - TRUTH[:2]) / 40 < 2
    blocky = halved(halved(TRUTH[2:])).repeat(4, 1).repeat(4, 2)
    assert np.std(result[2] - 1.0 * TRUTH[2]) < np.std(blocky - 1.0 * TRUTH[2])


@pytest.mark.parametrize("crs", [UTM, None])
def test_bands_stored_south_up_are_turned(tmp_path, crs):
    grid = BAND_GRID @ Affine.translation(0, 140) @ Affine.scale(1, -1)
    bands = geotiff(tmp_path / "south.tif", halved(TRUTH)[:, ::-1], grid, crs)
    assert error(sharpen(geotiff(tmp_path / "pan.tif", PAN, PAN_GRID, crs), bands)[0]) < 2


def test_bands_in_another_projection_are_warped(tmp_path, pan, bands):
    with rasterio.open(bands) as file:
        grid, width, height = calculate_default_transform(UTM, "EPSG:4326", *file.shape[::-1], *file.bounds)
    warped = np.zeros((3, height, width), np.uint16)
    places = {"src_transform": PAN_GRID, "src_crs": UTM, "dst_transform": grid, "dst_crs": "EPSG:4326"}
    reproject(TRUTH, warped, resampling=Resampling.average, dst_nodata=0, **places)
    result, _ = sharpen(pan, geotiff(tmp_path / "degrees.tif", warped, grid, "EPSG:4326", nodata=0))
    assert result.count() > 0.97 * result.size
    assert error(result) < 5  # The bands have been resampled twice.


@pytest.mark.parametrize(
    ("dtype", "nodata"), [("uint16", 0), ("int16", -32768), ("float32", -3.4e38), ("float32", np.nan)]
)
def test_no_data_stays_no_data(tmp_path, dtype, nodata):
    fine, coarse = PAN.copy(), halved(TRUTH).astype(dtype)
    fine[:, 250:, 250:], coarse[:, 10:30, 120:135] = 0, nodata
    pan = geotiff(tmp_path / "pan.tif", fine, PAN_GRID, nodata=0)
    result, profile = sharpen(pan, geotiff(tmp_path / "bands.tif", coarse, nodata=nodata))
    gaps = np.zeros(TRUTH.shape, bool)
    gaps[:, 250:, 250:] = gaps[:, 20:60, 240:270] = True
    np.testing.assert_array_equal(result.mask, gaps)
    np.testing.assert_allclose(profile["nodata"], nodata)
    assert error(result) < 2


def test_a_dark_pixel_does_not_turn_into_no_data(tmp_path, pan):
    result, _ = sharpen(pan, geotiff(tmp_path / "dark.tif", halved(TRUTH) - 4999, nodata=0))
    assert (result.min(), result.count()) == (1, result.size)


def test_a_band_of_transparency_is_a_mask_but_infrared_labelled_so_is_a_band(tmp_path, pan):
    colours = ((halved(TRUTH) - 5000) // 41 + 1).astype(np.uint8)
    alpha = np.full_like(colours[:1], 255)
    alpha[:, :10] = 0
    result, _ = sharpen(pan, geotiff(tmp_path / "alpha.tif", np.vstack([colours, alpha])))
    assert (len(result), result.mask[:, :20].all(), result.mask[:, 20:].any()) == (3, True, False)
    assert len(sharpen(pan, geotiff(tmp_path / "infrared.tif", np.vstack([colours, colours[:1]])))[0]) == 4


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_tiffs_with_no_place_cover_the_same_ground_but_cannot_be_mixed_with_placed_ones(tmp_path, pan):
    plain_pan = geotiff(tmp_path / "plain-pan.tif", PAN, None, None)
    plain_bands = geotiff(tmp_path / "plain-bands.tif", halved(TRUTH), None, None)
    assert error(sharpen(plain_pan, plain_bands)[0]) < 2
    assert_one_line(
        ddtview("pansharpen", pan, plain_bands, tmp_path / "b.tif"), "plain-bands.tif", "no place"
    )


@pytest.mark.parametrize("hidden_by", ["alpha", "mask"])
def test_gaps_survive_warping(tmp_path, pan, hidden_by):
    colours = ((halved(TRUTH) - 5000) // 41).astype(np.uint8)[:, ::-1]
    shown = np.full_like(colours[:1], 255)
    shown[:, -10:] = 0
    grid = BAND_GRID @ Affine.translation(0, 140) @ Affine.scale(1, -1)
    bands = geotiff(
        tmp_path / "south.tif", np.vstack([colours, shown]) if hidden_by == "alpha" else colours, grid
    )
    if hidden_by == "mask":
        with rasterio.open(bands, "r+") as file:
            file.write_mask(shown[0])
    result, _ = sharpen(pan, bands)
    assert (len(result), result.mask[:, :20].all(), result.mask[:, 20:].any()) == (3, True, False)


def test_the_stretch_clips_one_percent_at_either_end_of_each_band(tmp_path, pan, bands):
    values = sharpen(pan, bands)[0].data
    low, high = np.percentile(values, [1, 99], axis=(1, 2), keepdims=True)
    stretched, profile = sharpen(pan, bands, "--stretch")
    assert (profile["dtype"], profile["transform"]) == ("uint8", PAN_GRID)
    np.testing.assert_allclose(stretched, ((values - low) / (high - low) * 255).clip(0, 255), atol=0.6)
    assert main(["pansharpen", str(pan), str(bands), str(tmp_path / "look.png")]) == 0
    np.testing.assert_array_equal(Image.open(tmp_path / "look.png"), stretched.transpose(1, 2, 0))


def test_ordinary_pictures_need_no_rasterio_and_geotiffs_name_its_extra(
    tmp_path, pan, bands, monkeypatch, capsys
):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    monkeypatch.chdir(tmp_path)
    photograph = Image.fromarray(data.astronaut()[:128, 150:278])
    photograph.convert("L").save("pan.png")
    photograph.reduce(4).save("bands.png")
    assert main(["pansharpen", "pan.png", "bands.png", "out.png"]) == 0
    assert np.abs(np.asarray(Image.open("out.png"), float) - photograph).mean() < 3
    assert main(["pansharpen", "pan.tif", "bands.tif", "out.tif"]) == 1
    assert "'geo' extra" in capsys.readouterr().err


def test_memory_does_not_grow_with_the_scene(tmp_path, monkeypatch):
    monkeypatch.setattr("viewer.pansharpening.rasters._SURVEY_VALUES", 200_000)

    def peak(copies):
        pan = geotiff(tmp_path / "pan.tif", np.tile(PAN, (copies, copies)), PAN_GRID)
        bands = geotiff(tmp_path / "bands.tif", np.tile(halved(TRUTH), (copies, copies)))
        tracemalloc.start()
        assert main(["pansharpen", str(pan), str(bands), str(tmp_path / "out.tif")]) == 0
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(3) > peak(6) / 1.25


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"transform": BAND_GRID @ Affine.translation(150, 0)}, "does not overlap"),
        ({"crs": "EPSG:32632"}, "does not overlap"),
        ({"crs": "EPSG:4326"}, "does not overlap"),
        ({"nodata": 7}, "no data"),
    ],
)
def test_inputs_that_share_no_ground_are_refused(tmp_path, pan, change, message):
    bands = geotiff(tmp_path / "far.tif", np.full((3, 20, 20), 7, np.uint16), **change)
    assert_one_line(ddtview("pansharpen", pan, bands, tmp_path / "out.tif"), "far.tif", "pan.tif", message)
    assert sorted(tmp_path.iterdir()) == [bands, pan]


@pytest.mark.parametrize("length", [0, 60000])
def test_a_cut_off_input_leaves_an_earlier_output_alone(tmp_path, pan, bands, length):
    bands.write_bytes(bands.read_bytes()[:length])
    (tmp_path / "out.tif").write_text("earlier")
    assert_one_line(ddtview("pansharpen", pan, bands, tmp_path / "out.tif"), "bands.tif")
    assert (tmp_path / "out.tif").read_text() == "earlier"


def test_no_input_is_overwritten_even_if_the_output_is_forgotten(tmp_path, pan, bands):
    first, last = (geotiff(tmp_path / name, halved(PAN)) for name in ("first.tif", "last.tif"))
    before = last.read_bytes(), pan.read_bytes()
    assert_one_line(ddtview("pansharpen", pan, first, last), "last.tif", "name OUT last", status=2)
    assert_one_line(ddtview("pansharpen", pan, bands, pan), "pan.tif", "one of the inputs", status=2)
    assert (last.read_bytes(), pan.read_bytes()) == before


@pytest.mark.parametrize("share", [0.1, 0.999])
def test_a_full_disk_gets_one_line_and_leaves_no_file(tmp_path, pan, bands, share):
    resource = pytest.importorskip("resource")
    sharpen(pan, bands)
    room = int(share * (tmp_path / "out.tif").stat().st_size)
    (tmp_path / "out.tif").unlink()
    limited = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))}
    assert_one_line(
        ddtview("pansharpen", pan, bands, tmp_path / "out.tif", **limited), "out.tif", "cannot write"
    )
    assert sorted(tmp_path.iterdir()) == [bands, pan]


def test_landsat_as_delivered_keeps_every_pixel_and_its_means(tmp_path):
    pan, *bands = (next(shared("pansharpen/landsat8_tiny").glob(f"*_B{band}.TIF")) for band in "84325")
    assert main(["pansharpen", *map(str, [pan, *bands, tmp_path / "out.tif"])]) == 0
    with rasterio.open(tmp_path / "out.tif") as file:
        result = file.read(masked=True)
    assert (result.dtype, result.count()) == (np.int16, 4 * 82 * 82)
    for plane, path in zip(result, bands, strict=True):
        with rasterio.open(path) as file:
            assert plane.mean() == pytest.approx(file.read().mean(), rel=0.005)


@pytest.mark.parametrize("name", ["out.exr", "out.pfm"])
def test_a_format_that_holds_floats_keeps_the_numbers(tmp_path, pan, bands, name):
    assert main(["pansharpen", *map(str, [pan, bands, tmp_path / name])]) == 0
    expected = sharpen(pan, bands)[0].transpose(1, 2, 0)
    np.testing.assert_array_equal(viewer.load(tmp_path / name).pixels, expected)
