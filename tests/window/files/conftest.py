import pytest
from PIL import Image


@pytest.fixture
def folder(tmp_path):
    for number in (1, 2, 3):
        Image.new("L", (8, 8), number).save(tmp_path / f"{number}.png")
    return tmp_path
