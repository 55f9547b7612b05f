"""SVG is drawn large, and from its own file alone."""

import base64
import gzip
import sys

import numpy as np
import pytest
from images.makers import by_pillow
from support import UNDER_WINE

from viewer.core.children import executor
from viewer.core.errors import ViewerError
from viewer.images.image_file import ImageFile
from viewer.images.load import load, preview, thumbnail
from viewer.images.readers.svg import reader
from viewer.images.source import Source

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


def small(data, side=40):
    with ImageFile(Source.of(data)) as file:
        file.reader.draw_at(side)
        return file.picture()


def bars(*attributes):
    return "".join(f'<rect x="{x}" width="1" height="1" {each}/>' for x, each in enumerate(attributes))


@needs_resvg
def test_css_variables_follow_the_cascade():
    sheet = """<style>
        :root { --a: #f00; --chained: var(--late); --late: #0f0; --level: 128; --loop: var(--loop) }
        @media (prefers-color-scheme: dark) { :root { --a: #fff } }
        @media screen { .a { fill: var(--a) } }
        g { --a: #00f }  #firm { fill: var(--chained) !important }
        rect.plain { fill: #ff0 }  ??? { fill: red }
    </style>"""
    expected = {
        'class="a"': (255, 0, 0),
        'class="a" style="--a: #0ff"': (0, 255, 255),
        'fill="var(--chained)"': (0, 255, 0),
        'id="firm" style="fill: var(--a)"': (0, 255, 0),
        'class="plain a"': (255, 255, 0),
        'style="fill: rgb(var(--level), 0, var(--none, var(--level)))"': (128, 0, 128),
        'style="fill: var(--loop, #f0f)"': (255, 0, 255),
        'style="fill: light-dark(#0f0, var(--none))"': (0, 255, 0),
        'fill="red" style="fill: var(--none)"': (0, 0, 0),
    }
    inherited = '<g><rect class="a" x="39" width="1" height="1"/></g>'
    (row,) = small(svg(sheet + bars(*expected) + inherited)).pixels.tolist()
    assert row[: len(expected)] == [[*colour, 255] for colour in expected.values()]
    assert row[39] == [0, 0, 255, 255]


@needs_resvg
def test_each_use_of_a_symbol_has_its_own_variables():
    symbol = '<symbol id="s">' + bars('fill="var(--c, lime)"') + "</symbol>"
    uses = '<use href="#s" style="--c:red"/><use x:href="#s" x="1" style="--c:blue"/><use href="#s" x="2"/>'
    assert small(svg(symbol + uses)).pixels[0, :3, :3].tolist() == [[255, 0, 0], [0, 0, 255], [0, 255, 0]]


def test_variables_that_double_at_each_step_are_refused():
    steps = "".join(f"--v{n + 1}: var(--v{n}) var(--v{n});" for n in range(60))
    with pytest.raises(ViewerError, match="without bound"):
        small(svg(f'<g style="--v0: a; {steps}"/>'))


@pytest.mark.parametrize(
    ("locale", "offered", "shown"),
    [
        ("C.UTF-8", ["de", "en"], 1),
        ("fr_FR.UTF-8", ["de", "fi, en-GB"], 1),
        ("de_AT.UTF-8", ["en", "de"], 1),
        ("fr_FR.UTF-8", ["de", None], 1),
        ("en_US.UTF-8", ["pt-BR", "de"], 0),
    ],
)
@needs_resvg
def test_a_translated_drawing_shows_one_language(monkeypatch, locale, offered, shown):
    monkeypatch.setenv("LC_ALL", locale)
    choices = bars(*(f'systemLanguage="{each}"' if each else "" for each in offered))
    assert np.flatnonzero(small(svg(f"<switch>{choices}</switch>")).pixels[0, :, 3]).tolist() == [shown]


@needs_resvg
def test_html_text_is_said_to_be_missing():
    label = '<foreignObject><p xmlns="http://www.w3.org/1999/xhtml">{}</p></foreignObject>'
    assert "HTML text is not drawn" in small(svg(label.format("Words"))).warnings[0]
    assert not small(svg(label.format(" "))).warnings


def filtered(steps):
    offsets = "".join(f'<feOffset result="r{step}"/>' for step in range(steps))
    body = f'<filter id="f">{offsets}</filter><rect width="9" height="9" filter="url(#f)"/>'
    return svg(body, 'width="9" height="9"')


@needs_resvg
def test_a_long_filter_is_refused_at_full_size_but_drawn_small():
    with pytest.raises(ViewerError, match="150 steps would need over 2 GB at 3840x3840"):
        load(filtered(150))
    assert small(filtered(150)).pixels[..., 3].all()


def test_a_drawing_that_will_be_refused_is_not_first_drawn_as_a_preview(monkeypatch):
    drawings = []
    monkeypatch.setattr(reader, "drawn_by_resvg", lambda *arguments: drawings.append(arguments))
    assert preview(Source.of(filtered(150))) is None and not drawings
    preview(Source.of(filtered(2)))
    assert drawings


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_a_drawing_that_takes_too_much_memory_is_stopped_and_leaves_no_process(monkeypatch):
    def start(*arguments, start=executor.start, **options):
        channel, process = start(*arguments, **options)
        children.append(process)
        return channel, process

    children = []
    monkeypatch.setattr(executor, "start", start)
    monkeypatch.setattr(reader, "_MOST_MEMORY", 1 << 27)
    layers = '<g opacity=".9">' * 20 + '<rect width="9" height="9"/>' + "</g>" * 20
    with pytest.raises(ViewerError, match="needed over"):
        load(svg(layers, 'width="9" height="9"'))
    assert small(svg(layers, 'width="9" height="9"')).pixels.shape == (40, 40, 4)
    assert len(children) == 2 and all(child.wait(60) for child in children)
