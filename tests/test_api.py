import multiprocessing
import os
import re
import tomllib
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import RENDERERS, ROOT, SAMPLE, UNDER_WINE, difference, noise

import viewer
from viewer import Lens, View


@pytest.mark.parametrize("renderer", RENDERERS)
@pytest.mark.parametrize("dtype", ["u1", "u2", ">u2", "f2", "f4", "f8"])
@pytest.mark.parametrize("shape", [(5, 7), (5, 7, 1), (5, 7, 2), (5, 7, 3), (5, 7, 4)])
def test_the_result_has_the_source_s_type_and_channels(renderer, dtype, shape):
    value = 0.5 if "f" in dtype else 90
    out = viewer.render(np.full(shape, value, dtype), View(zoom=2), renderer=renderer)
    assert (out.shape, out.dtype) == ((10, 14, *shape[2:]), np.dtype(dtype).newbyteorder("="))
    assert np.allclose(out, value)


def test_a_path_an_image_and_an_array_of_any_strides_give_one_result(tmp_path):
    pixels = noise(9, 11)
    Image.fromarray(pixels).save(tmp_path / "a.png")
    strided = np.asfortranarray(pixels[::-1].repeat(2, axis=1))[::-1, ::2]
    strided.flags.writeable = False
    sources = (tmp_path / "a.png", str(tmp_path / "a.png"), Image.fromarray(pixels), strided)
    expected = viewer.render(pixels, View(3, 20))
    assert all(np.array_equal(viewer.render(source, View(3, 20)), expected) for source in sources)


def test_without_a_size_the_box_holds_the_turned_picture():
    # 40 cos 30° + 20 sin 30° = 44.6, and 40 sin 30° + 20 cos 30° = 37.3.
    assert viewer.render(noise(10, 20), View(2, 30, tilt=(20, 0))).shape == (38, 45, 3)


@pytest.mark.parametrize("renderer", RENDERERS)
def test_floats_keep_their_range_and_a_gap_spoils_no_neighbour(renderer):
    pixels = np.full((20, 20), -3000.0, np.float32)
    pixels[0, 0], pixels[0, 19] = np.nan, np.inf
    for zoom in (3, 0.7):
        out = viewer.render(pixels, View(zoom), renderer=renderer)
        assert np.isnan(out[0, 0]) and out[0, -1] == np.inf
        assert np.allclose(out[np.isfinite(out)], -3000, rtol=1e-4)


@pytest.mark.parametrize(
    "call",
    [
        *(lambda z=zoom: View(zoom=z) for zoom in (0, -1, float("nan"), float("inf"), "2", None, 10**400)),
        lambda: View(tilt=(90, 0)),
        lambda: View(tilt=30),
        lambda: View(center=(1, float("nan"))),
        lambda: View(lens=(1, 2, 3, 4)),
        lambda: Lens(0, 0, 0, 3),
        lambda: Lens(0, 0, 10, -1),
        *(lambda s=size: viewer.render(noise(2, 2), size=s) for size in ((0, 4), (2.5, 4), 7, (1, 2, 3))),
        lambda: viewer.render(noise(2, 2), view=2),
        lambda: viewer.render(noise(2, 2), method=["ddt"]),
        lambda: viewer.render(noise(2, 2), renderer="vulkan"),
        lambda: viewer.render(noise(2, 2), method="bicubic", renderer="mesh"),
        lambda: viewer.render(noise(2, 2), background="no such colour"),
        lambda: viewer.render(noise(2, 2), View(zoom=1e6)),
        lambda: viewer.render(noise(2, 2), size=(11, 10), max_pixels=100),
        *(
            lambda a=array: viewer.render(a)
            for array in (np.zeros((0, 3), "u1"), noise(2, 2, 5), np.zeros(3), None)
        ),
        lambda: viewer.render(np.zeros((2, 2), complex)),
    ],
)
def test_senseless_arguments_raise_a_viewer_error_of_one_line(call):
    with pytest.raises(viewer.ViewerError) as caught:
        call()
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("renderer", RENDERERS)
def test_extreme_views_draw_what_is_there(renderer):
    grey = np.full((50, 50), 90, np.uint8)
    for view, middle in [
        (View(1e6), 90),
        (View(1e-3), 90),
        (View(2, tilt=(89, -80)), 90),
        (View(center=(1e9, -1e9)), 0),
        (View(lens=Lens(5.5, 5.5, 1e9, 1000)), 90),
    ]:
        assert viewer.render(grey, view, (11, 11), renderer=renderer)[5, 5] == middle


def test_a_mistyped_method_names_the_nearest():
    with pytest.raises(viewer.ViewerError, match="'bicubic'"):
        viewer.render(noise(2, 2), method="bicubik")


def test_canvases_are_independent_and_a_closed_one_says_so():
    first, second = viewer.Canvas(noise(8, 8)), viewer.Canvas(noise(9, 9, seed=1))
    kept = first.draw()
    assert np.array_equal(second.draw(), noise(9, 9, seed=1))
    second.close()
    assert first.draw(View(rotate=180)).any() and np.array_equal(kept, noise(8, 8))
    first.close()
    first.close()
    with pytest.raises(viewer.ViewerError, match="closed"):
        first.draw()


def test_threads_may_render_at_once():
    def agrees(seed):
        drawn = [
            viewer.render(noise(30, 30, seed=seed), View(3, seed), (50, 50), renderer=r)
            for r in ("mesh", "cpu")
        ]
        return difference(*drawn) <= 1

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(agrees, range(16)))


def doubled_with_warnings(pixels):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return viewer.render(pixels, View(2)), [str(each.message) for each in caught]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_worker_falls_back_to_the_cpu_instead_of_hanging():
    expected = viewer.render(noise(8, 8), View(2), renderer="mesh")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        drawn, messages = pool.apply_async(doubled_with_warnings, [noise(8, 8)]).get(60)
    assert difference(drawn, expected) <= 1 and "spawn" in messages[0]


@pytest.mark.skipif(UNDER_WINE, reason="Dask waits for ever for the clock to be as coarse as Windows's")
def test_the_documented_dask_lines_run_on_a_local_cluster(tmp_path, monkeypatch):
    from dask.distributed import LocalCluster

    monkeypatch.chdir(tmp_path)
    (tmp_path / "photos").mkdir()
    for seed in range(3):
        Image.fromarray(noise(8, 8, seed=seed)).save(f"photos/{seed}.png")
    (code,) = (
        c
        for c in re.findall(r"```python\n(.*?)```", (ROOT / "docs/render.md").read_text("utf-8"), re.S)
        if "dask" in c
    )
    with LocalCluster(n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        exec(code, {"scheduler": cluster.scheduler_address})
    for seed in range(3):
        expected = viewer.render(noise(8, 8, seed=seed), View(2), renderer="cpu")
        assert difference(np.asarray(Image.open(f"large/{seed}.png")), expected) <= 1


def test_the_default_method_is_best_everywhere(run):
    pixels = np.asarray(Image.open(SAMPLE))[200:296, 300:396]
    Image.fromarray(pixels).save("a.png")
    best, ddt = (viewer.render(pixels, View(2), method=name) for name in ("best", "ddt"))
    assert difference(best, ddt) > 8
    run("render", "a.png", "command.png", "--zoom", 2)
    viewer.export(pixels, "python.png", zoom=2)
    with viewer.Canvas(pixels) as canvas:
        drawn = [canvas.draw(View(2)), viewer.render(pixels, View(2))]
    for result in (*drawn, viewer.load("command.png").pixels, viewer.load("python.png").pixels):
        assert difference(result, best) <= 1


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("--zoom 3 --rotate 20 --flip h", {"zoom": 3, "rotate": 20, "flip": "h"}),
        ("--crop 2,1,8,6 --fit 40x40", {"crop": (2, 1, 8, 6), "fit": (40, 40)}),
        ("--size 30x20 --tilt 10,5 --center 4,5", {"size": (30, 20), "tilt": (10, 5), "center": (4, 5)}),
        ("--lens 8,6,5,2 --split nearest", {"lens": Lens(8, 6, 5, 2), "split": "nearest"}),
        (
            "--range 10,200 --exposure 1 --colormap magma",
            {"range": (10, 200), "exposure": 1, "colormap": "magma"},
        ),
        ("--zoom 8 --wireframe=directions", {"zoom": 8, "wireframe": "directions"}),
        ("--rotate 9 --background red --page 1", {"rotate": 9, "background": "red", "page": 1}),
        ("--quality 40 --strip --profile srgb", {"quality": 40, "strip": True, "profile": "srgb"}),
    ],
)
def test_export_writes_the_very_file_that_the_command_does(run, flags, keywords):
    assert run("render", "a.png", "command.jpg", "--method", "ddt", *flags.split()).returncode == 0
    viewer.export("a.png", "python.jpg", method="ddt", **keywords)
    viewer.export("a.png", "plain.jpg", method="ddt")
    assert (
        Path("command.jpg").read_bytes() == Path("python.jpg").read_bytes() != Path("plain.jpg").read_bytes()
    )


@pytest.mark.parametrize(
    "keywords",
    [
        *({"crop": crop} for crop in ((0, 0, 0, 1), (1, 2), "abcd", (0.5, 0, 2, 2), (0, 0, np.inf, 1))),
        *({"zoom": 0}, {"zoom": 2, "fit": (4, 4)}, {"page": 0}, {"page": 2}, {"quality": 50}, {"lens": 3}),
        *({"range": 5}, {"range": (2, 1)}, {"exposure": "1"}, {"profile": "absent.icc"}, {"profile": 7}),
        {"strip": True, "keep_location": True},
    ],
)
def test_export_refuses_senseless_keywords_and_writes_nothing(run, keywords):
    with pytest.raises(viewer.ViewerError):
        viewer.export("a.png", "o.png", **keywords)
    assert os.listdir() == ["a.png"]


def test_restoring_reaches_a_jpeg_that_became_an_array_an_image_or_a_png(run):
    clean = np.asarray(Image.open(SAMPLE).convert("RGB").resize((384, 256)))
    Image.fromarray(clean).save("old.jpg", quality=30)
    damaged = Image.open("old.jpg").crop((3, 5, 384, 256))
    damaged.save("a.png")
    run("render", "a.png", "command.png", "--restore", 1, "--method", "ddt")
    viewer.export(damaged, "python.png", restore=1, method="ddt")
    results = viewer.load("command.png").pixels, viewer.load("python.png").pixels
    for result in (*results, viewer.render(np.asarray(damaged), restore=1, method="ddt")):
        errors = [
            np.mean((each - clean[5:, 3:].astype(float)) ** 2) for each in (result, np.asarray(damaged))
        ]
        assert errors[0] < 0.9 * errors[1]


def test_a_mistyped_keyword_is_never_ignored(run):
    for call in (partial(viewer.export, "a.png", "o.png"), partial(viewer.render, "a.png")):
        with pytest.raises(TypeError, match="colourmap"):
            call(colourmap="viridis")


def test_the_version_is_the_project_s():
    assert (
        viewer.__version__
        == tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    )


def test_every_public_name_exists_and_is_documented():
    text = (ROOT / "docs/api.md").read_text("utf-8")
    assert all(getattr(viewer, name) and f"`{name}" in text for name in viewer.__all__)
