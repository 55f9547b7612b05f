"""SVG is drawn large, and from its own file alone."""

import base64
import gzip

import numpy as np
import pytest
from images.makers import by_pillow
from support import UNDER_WINE

from viewer.core.errors import ViewerError
from viewer.images.load import load, thumbnail

pytestmark = pytest.mark.filterwarnings("ignore:.*links to other files")
needs_resvg = pytest.mark.skipif(UNDER_WINE, reason="resvg needs bcryptprimitives.dll, which Wine 8 lacks")

RED = by_pillow(np.full((2, 2, 3), (255, 0, 0), np.uint8), "PNG")


def svg(body, size='width="40" height="1"'):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:x="http://www.w3.org/1999/xlink"'
    return f"<svg {spaces} {size}>{body}</svg>".encode()


def image(attribute, target):
    return f'<image {attribute}="{target}" width="40" height="1" preserveAspectRatio="none"/>'


def embedded(data, kind):
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


@pytest.mark.parametrize("size", ['width="40" height="1"', 'viewBox="0 0 40 1"', 'width="30pt" height="1px"'])
@needs_resvg
def test_a_drawing_fills_a_4k_screen_with_sharp_edges(size):
    pixels = load(svg('<rect width="10" height="1" fill="#08f"/>', size)).pixels
    assert pixels.shape == (96, 3840, 4)
    assert (pixels[:, :960] == (0, 136, 255, 255)).all() and not pixels[:, 960:, 3].any()


@needs_resvg
def test_a_compressed_drawing_has_a_thumbnail_with_its_text_in_any_font(tmp_path):
    text = '<text y="9" font-size="9" font-family="No Such Font">Words</text>'
    (tmp_path / "a.svgz").write_bytes(gzip.compress(svg(text, 'viewBox="0 0 40 10"')))
    small = thumbnail(tmp_path / "a.svgz", 200)
    assert small.shape == (50, 200, 4) and 0.03 < (small[..., 3] > 128).mean() < 0.5


@needs_resvg
def test_embedded_pictures_and_the_files_own_elements_are_drawn():
    used = '<defs><rect id="r" width="9" height="1" fill="blue"/></defs><use x:href="#r"/>'
    picture = load(svg(image("href", embedded(RED, "png")) + used))
    assert picture.pixels[48, [9, 2000]].tolist() == [[0, 0, 255, 255], [255, 0, 0, 255]]
    assert not picture.warnings


@pytest.mark.parametrize("way", ["absolute", "relative", "xlink", "filter", "nested"])
@needs_resvg
def test_no_other_file_is_loaded(way, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (outside := tmp_path / "red.png").write_bytes(RED)
    body = {
        "absolute": image("href", outside),
        "relative": image("href", "red.png"),
        "xlink": image("x:href", outside),
        "filter": f'<filter id="f"><feImage href="{outside}"/></filter>'
        '<rect width="9" height="1" filter="url(#f)"/>',
        "nested": image("href", embedded(svg(image("href", outside)), "svg+xml")),
    }[way]
    (tmp_path / "a.svg").write_bytes(svg(body))
    picture = load(tmp_path / "a.svg")
    assert not picture.pixels.any()
    assert way == "nested" or "not loaded" in picture.warnings[0]


def test_an_entity_from_another_file_is_refused(tmp_path):
    (tmp_path / "words").write_text("private")
    with pytest.raises(ViewerError, match="entity"):
        load(f'<!DOCTYPE svg [<!ENTITY e SYSTEM "{tmp_path}/words">]>'.encode() + svg("<text>&e;</text>"))


@needs_resvg
def test_a_drawing_obeys_the_limit_and_one_that_resvg_refuses_gets_its_reason():
    with pytest.raises(ViewerError, match="3840x96 is over the limit"):
        load(svg(""), max_pixels=1000)
    with pytest.raises(ViewerError, match=r"resvg cannot draw it: .*size"):
        load(svg("", 'width="0" height="0"'))
