"""Which files are decoded before they are asked for."""

import pytest
from PIL import Image

from viewer.window.browsing import entries


@pytest.fixture
def decoded(tmp_path, monkeypatch):
    """Fills the folder with 0.png to 9.png, and lists their numbers as they are decoded."""
    for number in range(10):
        Image.new("L", (8, 8), number).save(tmp_path / f"{number}.png")
    numbers = []
    load = entries.load

    def noting(item, *arguments, **options):
        numbers.append(int(item.source.path.stem))
        return load(item, *arguments, **options)

    monkeypatch.setattr(entries, "load", noting)
    return numbers


def test_opening_decodes_the_next_file_then_the_previous_and_then_four_more_ahead(viewing, tmp_path, decoded):
    viewing(tmp_path / "5.png").settle()
    assert decoded == [5, 6, 4, 7, 8, 9, 0]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (["Right"], [1]),
        (["Right", "Right"], [1, 2]),
        (["Left"], [3, 2, 1]),
        (["Home"], [1, 2, 3]),
        (["End"], []),
    ],
)
def test_the_file_in_the_direction_of_travel_is_decoded_first(viewing, tmp_path, decoded, keys, expected):
    app = viewing(tmp_path / "5.png")
    app.settle()
    decoded.clear()
    app.press(*keys)
    assert decoded == expected
