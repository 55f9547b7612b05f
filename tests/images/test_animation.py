"""Frames are composed and timed as browsers do it."""

import io
import tracemalloc

import numpy as np
import pytest
from images.makers import apng, assert_close, by_pillow, gif, noise
from PIL import Image

from viewer.core.errors import ViewerError
from viewer.images.animation import Animation
from viewer.images.load import load
from viewer.images.readers.animated.gif import GifReader

RED, GREEN, CLEAR = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 0, 0)
KINDS = ["GIF", "PNG", "WEBP", "AVIF"]


def moving_dot(count=3, side=16):
    frames = np.zeros((count, side, count * side, 4), np.uint8)
    for index, frame in enumerate(frames):
        frame[:, index * side : (index + 1) * side] = RED
    return frames


def animated(frames, kind, **options):
    first, *rest = map(Image.fromarray, frames)
    return by_pillow(first, kind, save_all=True, append_images=rest, **options)


def frames_of(data):
    with Animation(data) as animation:
        return [animation.frame(index)[0].pixels for index in range(len(animation))]


@pytest.mark.parametrize("kind", KINDS)
def test_delays_of_10_ms_or_less_become_100(kind):
    delays = [1 if kind == "AVIF" else 0, 10, 500, 20]
    with Animation(animated(moving_dot(4), kind, duration=delays)) as animation:
        assert [animation.frame(index)[1] for index in range(4)] == pytest.approx([0.1, 0.1, 0.5, 0.02])
        assert (animation.frame(0)[0].animated, animation.frame(0)[0].pages) == (True, 4)


@pytest.mark.parametrize(
    ("kind", "options", "plays"),
    [
        ("GIF", {}, 1),
        ("GIF", {"loop": 0}, 0),
        ("GIF", {"loop": 2}, 3),  # A GIF counts repeats; the others count plays.
        ("PNG", {"loop": 0}, 0),
        ("PNG", {"loop": 2}, 2),
        ("WEBP", {"loop": 0}, 0),
        ("WEBP", {"loop": 2}, 2),
        ("AVIF", {}, 0),
        ("TIFF", {}, 1),
    ],
)
def test_each_format_counts_its_plays_its_own_way(kind, options, plays):
    with Animation(animated(moving_dot(), kind, duration=50, **options)) as animation:
        assert animation.plays == plays


def test_an_avif_says_how_often_its_edit_repeats():
    data = bytearray(animated(moving_dot()[..., :3], "AVIF", duration=50))
    edits, track = data.index(b"elst") + 4, data.index(b"tkhd") + 4
    data[track + 28 : track + 36] = (3 * int.from_bytes(data[edits + 8 : edits + 16])).to_bytes(8)
    assert Animation(data).plays == 3
    data[edits + 3] = 0
    assert Animation(data).plays == 1


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("GIF", {"disposal": 2}),
        *(("PNG", {"disposal": disposal, "blend": 0}) for disposal in range(3)),
        ("WEBP", {"lossless": True}),
        ("WEBP", {"minimize_size": True}),
        ("AVIF", {}),
    ],
    ids=str,
)
def test_a_moving_dot_leaves_no_trail(kind, options):
    frames = frames_of(animated(moving_dot(), kind, duration=50, **options))
    assert_close(np.array(frames)[:, 8, 8::16, 3], np.eye(3) * 255, 2)


@pytest.mark.parametrize(
    ("disposal", "dots"), [(0, np.tri(3)), (1, np.tri(3)), (2, np.eye(3)), (3, np.eye(3))]
)
@pytest.mark.parametrize("clear", [None, 0])
def test_each_gif_disposal_keeps_or_clears_the_dot(disposal, dots, clear):
    frames = frames_of(gif((3, 1), [([[1]], x, 0, disposal, clear) for x in range(3)]))
    assert_close(np.array(frames)[:, 0], dots[..., None] * RED)


@pytest.mark.parametrize(("disposal", "dots"), [(0, np.tri(3)), (1, np.eye(3)), (2, np.eye(3))])
def test_each_apng_disposal_keeps_or_clears_the_dot(disposal, dots):
    patches = [([[RED, CLEAR, CLEAR]], 0, 0, disposal, 1), *(([[RED]], x, 0, disposal, 1) for x in (1, 2))]
    assert_close(np.array(frames_of(apng(patches)))[:, 0], dots[..., None] * RED)


def test_a_gif_restores_what_was_below_and_does_not_inherit_a_disposal():
    patches = [
        ([[2, 2, 2]], 0, 0, 1, None),
        ([[1]], 0, 0, 3, None),
        ([[1]], 1, 0, 0, None),
        ([[1]], 2, 0, 0, None),
    ]
    frames = np.array(frames_of(gif((3, 1), patches)))
    assert frames.shape == (4, 1, 3, 3)
    assert_close(frames[:, 0, :, 0] / 255, [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 1, 1]])


def test_a_gif_that_starts_opaque_can_turn_clear():
    frames = frames_of(gif((2, 1), [([[2, 2]], 0, 0, 2, None), ([[1, 0]], 0, 0, 0, 0)]))
    assert_close(frames, [[[GREEN, GREEN]], [[RED, CLEAR]]])


def test_a_gif_patch_is_cropped_to_the_canvas():
    patches = [([[2, 2]], 0, 0, 1, None), ([[1, 1]], 1, 0, 1, 0), ([[1]], 5, 5, 3, 0)]
    assert_close(frames_of(gif((2, 1), patches))[2], [[GREEN[:3], RED[:3]]])


@pytest.mark.parametrize("bits", [8, 16])
def test_sheer_frames_blend_by_the_over_operator(bits):
    white = (1 << bits) - 1
    sheer = [[(white, 0, 0, white * 0.2)] * 2]
    data = apng([([[(0, white, 0, white), CLEAR]], 0, 0, 0, 0), (sheer, 0, 0, 0, 1)], bits)
    assert_close(load(data, page=1).pixels, np.array([[(0.2, 0.8, 0, 1), (1, 0, 0, 0.2)]]) * white, 1)


def test_an_apngs_stand_in_picture_is_not_played():
    frames = moving_dot()
    assert_close(frames_of(animated(frames, "PNG", default_image=True)), frames[1:])


@pytest.mark.parametrize("kind", [*KINDS, "TIFF"])
def test_frames_agree_with_pillow_in_any_order(kind):
    frames = np.repeat(noise(1, 24, 24, 3) // 64 * 64, 6, axis=0)
    for index, frame in enumerate(frames):
        frame[index * 4 : index * 4 + 3, 2:9] = 255
    frames[3] = 64
    data = animated(frames, kind, duration=50)
    with Animation(data) as animation:
        for index in 0, 1, 1, 5, 2, 4, 0, 3, 4:
            image = Image.open(io.BytesIO(data))
            image.seek(index)
            pixels = animation.frame(index)[0].pixels
            assert_close(pixels[..., :3], image.convert("RGB"))
            assert_close(load(data, page=index).pixels, pixels)
            pixels[...] = 0  # A frame is the caller's own.


@pytest.mark.parametrize("kind", ["GIF", "PNG", "WEBP"])
def test_a_cut_off_animation_plays_what_it_has(kind):
    data = animated(noise(8, 32, 32, 3), kind, duration=50)
    with Animation(data[: len(data) // 2]) as animation:
        assert 3 <= len(animation) <= 5
        assert_close(animation.frame(2)[0].pixels[..., :3], load(data, page=2).pixels[..., :3])
        assert "cut off" in animation.frame(len(animation) - 1)[0].warnings[0]


def test_a_long_animation_holds_one_canvas():
    data = gif((200, 200), [([[1]], x, x, 1, 0) for x in range(200)])
    with Animation(data) as animation:
        tracemalloc.start()
        for index in range(len(animation)):
            frame_bytes = animation.frame(index)[0].pixels.nbytes
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < 5 * frame_bytes


def test_a_still_is_one_frame_and_a_closed_file_says_so():
    animation = Animation(by_pillow(noise(4, 4), "PNG"))
    assert (len(animation), animation.frame(0)[0].animated) == (1, False)
    with pytest.raises(ViewerError, match="no such page"):
        animation.frame(1)
    animation.close()
    with pytest.raises(ViewerError, match="closed"):
        animation.frame(0)


def random_gif(count, key_frames):
    """A GIF of 3x2 with every disposal, and its frames as the specification composes them."""
    random = np.random.default_rng(3)
    colours = np.array([(0, 0, 0, 255), RED, GREEN, (0, 0, 255, 255)], np.uint8)
    canvas, frames, shown = np.zeros((2, 3, 4), np.uint8), [], []
    for _ in range(count):
        is_whole = key_frames and random.random() < 0.2
        top, left, height, width = (0, 0, 2, 3) if is_whole else (*random.integers((2, 3)), 1, 1)
        indices = random.integers(4, size=(height, width))
        disposal, clear = random.choice([1, 1, 2, 3]), 0 if random.random() < 0.5 else None
        frames.append((indices, left, top, disposal, clear))
        before, area = canvas.copy(), canvas[top : top + height, left : left + width]
        area[...] = np.where((indices == clear)[..., None], area, colours[indices])
        shown.append(canvas.copy())
        if disposal == 2:
            area[...] = 0
        canvas = before if disposal == 3 else canvas
    return gif((3, 2), frames), shown


@pytest.mark.parametrize("key_frames", [True, False])
def test_a_frame_is_the_same_whichever_was_shown_before(key_frames):
    data, shown = random_gif(120, key_frames)
    order = [*range(119, -1, -1), *np.random.default_rng(0).integers(120, size=150), 7, 7, 8]
    with Animation(data) as animation:
        for index in order:
            assert_close(animation.frame(int(index))[0].pixels, shown[index])


def test_a_step_back_late_in_a_long_animation_composes_few_frames(monkeypatch):
    data, shown = random_gif(2000, key_frames=False)
    with Animation(data) as animation:
        animation.frame(1999)
        decoded, decode = [], GifReader.decode
        monkeypatch.setattr(GifReader, "decode", lambda *given: decoded.append(1) or decode(*given))
        for index in range(1998, 1898, -1):
            assert_close(animation.frame(index)[0].pixels, shown[index])
    assert len(decoded) < 100 * 16


def test_a_frame_far_larger_than_its_canvas_is_refused():
    data = gif((8, 8), [([[1]], 0, 0, 0, None)])
    webp = by_pillow(noise(8, 8, 3), "WEBP", save_all=True, append_images=[Image.new("RGB", (8, 8))])
    at = webp.index(b"ANMF") + 14
    for huge in (
        data.replace(b",\0\0\0\0\1\0\1\0", b",\0\0\0\0\xe0\x2e\xe0\x2e"),
        data.replace(b",\0\0\0\0", b",\xe0\x2e\xe0\x2e"),
        webp[:at] + b"\xdf\x2e\0" * 2 + webp[at + 6 :],
    ):
        with pytest.raises(ViewerError, match="far larger than its canvas of 8x8"):
            load(huge, partial=True)
