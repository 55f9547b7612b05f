"""A result keeps its frames, with their timing, and its pages. Pillow, tifffile and Ghostscript read them."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import tifffile
from images.makers import tool
from PIL import Image, ImageSequence
from profiles import P3
from support import SAMPLE, assert_one_line, difference, noise

import viewer
from viewer.core.workers import telling_progress
from viewer.images.animation import Animation
from viewer.rendering.scene import Scene

SQUARES = "--zoom", 2, "--method", "nearest", "--renderer", "cpu"
DELAYS = [40, 120, 70, 1000]


def moving_square(clear=False):
    """Four frames. With `clear`, the square lies on nothing, so a trail would show."""
    frames = np.zeros((4, 21, 31, 4), np.uint8) if clear else np.full((4, 21, 31, 3), 90, np.uint8)
    for frame, left in zip(frames, (1, 9, 17, 20), strict=True):
        frame[5:13, left : left + 8] = (250, 30, 30, 255)[: frames.shape[3]]
    return frames


def animate(name, frames, **options):
    first, *others = map(Image.fromarray, frames)
    first.save(name, save_all=True, append_images=others, **{"duration": DELAYS, "lossless": True} | options)
    return name


def played(name):
    """The frames on white, and their delays."""
    frames, delays = [], []
    with Image.open(name) as image:
        for frame in ImageSequence.Iterator(image):
            frames.append(on_white(np.asarray(frame.convert("RGBA"))))
            delays.append(round(frame.info["duration"]))
    return np.array(frames), delays


def on_white(pixels):
    alpha = pixels[..., 3:] / 255 if pixels.shape[-1] == 4 else 1
    return pixels[..., :3] * alpha + 255 * (1 - alpha)


@pytest.mark.parametrize("clear", [False, True], ids=["opaque", "clear"])
@pytest.mark.parametrize(
    ("source", "output"),
    [("a.gif", "o.gif"), ("a.gif", "o.webp"), ("a.gif", "o.avif"), ("a.webp", "o.apng"), ("b.png", "o.png")],
)
def test_an_animation_keeps_every_frame_and_its_timing(run, source, output, clear):
    frames = moving_square(clear)
    animate(source, frames, **({"disposal": 2} if source == "a.gif" else {}))
    assert run("render", source, output, *SQUARES).stderr == ""
    result, delays = played(output)
    assert delays == DELAYS
    expected = on_white(frames).repeat(2, axis=1).repeat(2, axis=2)
    assert difference(result, expected) <= (24 if output == "o.avif" else 0)


@pytest.mark.parametrize("plays", [0, 1, 3])
@pytest.mark.parametrize("output", ["o.gif", "o.webp", "o.avif", "o.png"])
def test_an_animation_plays_as_often_as_it_did(run, output, plays):
    run("render", animate("b.png", moving_square(), loop=plays), output, *SQUARES)
    with Animation(output) as animation, Image.open(output) as image:
        assert animation.plays == plays
        if output != "o.avif":  # Pillow does not tell an AVIF's. A GIF counts repeats after the first play.
            assert image.info.get("loop") == ({0: 0, 1: None, 3: 2}[plays] if output == "o.gif" else plays)


@pytest.mark.parametrize("output", ["o.webp", "o.avif", "o.png"])
def test_an_animation_keeps_its_profile_and_its_credits(run, output):
    tags = Image.Exif()
    tags[315] = "A. Maker"
    run("render", animate("b.png", moving_square(), icc_profile=P3, exif=tags), output, *SQUARES)
    with Image.open(output) as image:
        assert (image.n_frames, image.info["icc_profile"], image.getexif()[315]) == (4, P3, "A. Maker")


def test_a_gif_keeps_255_colours_exactly_beside_a_clear_one(run):
    frames = np.concatenate([noise(32, 16, seed=1).reshape(2, 16, 16, 3), np.full((2, 16, 16, 1), 255)], 3)
    frames[:, 0, 0] = 0
    run("render", animate("b.png", frames.astype(np.uint8), duration=50), "o.gif", "--renderer", "cpu")
    assert difference(played("o.gif")[0], on_white(frames)) == 0


@pytest.mark.parametrize("clear", [False, True], ids=["opaque", "clear"])
def test_a_photograph_as_a_gif_is_as_close_as_pillow_s(run, clear):
    photograph = Image.open(SAMPLE).convert("RGB").crop((200, 150, 400, 300))
    pixels = np.array(photograph.convert("RGBA"))
    pixels[0, :, 3] = 0 if clear else 255
    viewer.export(pixels, "o.gif", renderer="cpu")
    result = np.asarray(Image.open("o.gif").convert("RGBA"))
    assert np.array_equal(result[..., 3], pixels[..., 3])
    ours, pillows = (
        np.mean((each[1:, :, :3] - pixels[1:, :, :3].astype(float)) ** 2)
        for each in (result, np.asarray(photograph.quantize().convert("RGB")))
    )
    assert ours < 1.1 * pillows


def test_a_gif_s_coarse_delays_add_up_to_the_true_length(run):
    run("render", animate("a.webp", noise(24, 4).reshape(6, 4, 4, 3), duration=33), "o.gif", *SQUARES)
    assert played("o.gif")[1] == [30, 40, 30, 30, 30, 40]  # 198 ms, in hundredths


def test_best_does_not_change_its_mind_between_frames(run, monkeypatch):
    kinds = []
    method = Scene.method
    monkeypatch.setattr(
        Scene, "method", lambda scene, *given: kinds.append(scene.kind) or method(scene, *given)
    )
    art = np.kron(noise(12, 12), np.ones((4, 4, 1), np.uint8))
    photograph = np.asarray(Image.fromarray(noise(6, 6)).resize((48, 48), Image.Resampling.BICUBIC))
    assert Scene(art).kind != Scene(photograph).kind
    run("render", animate("a.webp", [art, photograph], duration=50), "o.webp", "--zoom", 2)
    assert set(kinds) == {Scene(art).kind}


@pytest.mark.parametrize("output", ["o.jpg", "o.png"])
def test_a_format_for_one_picture_gets_the_first_frame_with_a_line(run, output):
    frames = moving_square()
    done = run("render", animate("a.gif", frames), output, "--renderer", "cpu")
    assert_one_line(done, "a.gif", "first of its 4 frames", ".webp", status=0)
    assert viewer.load(output).pages == 1 and difference(viewer.load(output).pixels, frames[0]) < 30


def test_page_takes_one_frame_as_a_still(run):
    frames = moving_square()
    assert run("render", animate("a.gif", frames), "o.gif", "--page", 2, "--renderer", "cpu").stderr == ""
    with Image.open("o.gif") as image:
        assert image.n_frames == 1 and difference(np.asarray(image.convert("RGB")), frames[1]) == 0


def test_an_animation_that_is_turned_in_place_keeps_its_frames(run):
    frames = moving_square()
    assert run("render", animate("a.gif", frames), "a.gif", "--rotate", 90, "--overwrite").stderr == ""
    result, delays = played("a.gif")
    assert delays == DELAYS and difference(result, np.rot90(frames, axes=(1, 2))) == 0


def test_progress_runs_once_from_the_first_frame_to_the_last(run):
    shares = []
    with telling_progress(shares.append):
        viewer.export(animate("a.gif", moving_square()), "o.webp", zoom=2, method="ddt")
    assert shares == sorted(shares) and {0, 0.25, 0.5, 0.75} <= set(shares) and shares[-1] <= 1


def test_a_damaged_frame_leaves_no_output(run):
    Path("cut.png").write_bytes(
        Path(animate("b.png", noise(64, 16).reshape(4, 16, 16, 3))).read_bytes()[:-300]
    )
    assert_one_line(run("render", "cut.png", "o.gif", *SQUARES), "cut.png", "cut off")
    assert not list(Path().glob("*.gif"))


@pytest.mark.parametrize("output", ["o.gif", "o.webp", "o.avif", "o.apng", "o.tif", "o.pdf"])
def test_memory_does_not_grow_with_the_number_of_frames(run, output):
    def peak(count):
        frames = [np.full((100, 100, 3), grey, np.uint8) for grey in range(count)]
        animate("a.webp", frames, duration=50)
        tracemalloc.start()
        viewer.export("a.webp", output, zoom=2, method="nearest", renderer="cpu", overwrite=True)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(2)  # Importing counts too.
    assert peak(26) - peak(6) < 5 * 200 * 200 * 3  # Holding the frames would take four times this.


def scan():
    pages = [noise(20, 30), noise(12, 10, 1, np.uint16)[..., 0], noise(8, 8, seed=1)]
    with tifffile.TiffWriter("scan.tif") as file:
        for page in pages:
            file.write(page, resolution=(72, 72), datetime="2020:01:02 03:04:05")
    return pages


def test_pages_of_any_size_and_depth_stay_pages_in_tiff(run):
    pages = scan()
    assert run("render", "scan.tif", "o.tif", *SQUARES).stderr == ""
    with tifffile.TiffFile("o.tif") as file:
        for saved, page in zip(file.pages, pages, strict=True):
            assert difference(saved.asarray(), page.repeat(2, axis=0).repeat(2, axis=1)) == 0
            assert saved.tags["ExifTag"].value["DateTimeOriginal"] == "2020:01:02 03:04:05"


def test_pages_stay_pages_in_pdf_at_their_size_on_paper(run):
    pages = scan()
    assert run("render", "scan.tif", "o.pdf", *SQUARES, "--quality", 100).stderr == ""
    tool("gs", "-q", "-dPDFSTOPONERROR", "-sDEVICE=png16m", "-r72", "-o", "page%d.png", "o.pdf")
    assert [Image.open(path).size for path in sorted(Path().glob("page*"))] == [(30, 20), (10, 12), (8, 8)]
    assert difference(np.asarray(Image.open("page3.png")), pages[2]) < 8
