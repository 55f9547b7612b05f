"""Helpers that tests of every part share."""

import ctypes
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from failed_pictures import note

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"
SAMPLE = ROOT / "assets" / "sample.png"
UNDER_WINE = sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version")
RENDERERS = ("mesh", "pixel", "cpu")

uses_the_trash = pytest.mark.skipif(sys.platform != "linux", reason="would use the person's own trash")

# What belongs in DATA, and the GitHub repository and commit that each part was taken from.
SOURCES = {
    "kodak": ("MohamedBakrAli/Kodak-Lossless-True-Color-Image-Suite", "dd2e1105"),
    "formats/bmp": ("python-pillow/Pillow", "4e5f09f5"),
    "formats/derived": ("python-pillow/Pillow", "4e5f09f5"),  # its tiff_16bit_RGB.tiff, saved as PPM
    "formats/exif": ("recurser/exif-orientation-examples", "219294e1"),
    "formats/heic": ("bigcat88/pillow_heif", "657f27d7"),
    "formats/pillow": ("python-pillow/Pillow", "4e5f09f5"),
    "formats/pngsuite": ("lunapaint/pngsuite", "8cd768dd"),
    "formats/sharp": ("lovell/sharp", "ea5bef24"),
    "formats/widegamut": ("codelogic/wide-gamut-tests", "4a8a0746"),
    "models/dctlsa_x2.safetensors": ("zengkun301/DCTLSA", "0756bc85"),  # its X2.pt, saved as safetensors
    "models/espcn_x3.onnx": ("niazwazir/SUB_PIXEL_CNN", "d60815e0"),
    "models/spankendata_x4.onnx": ("terrainer/AI-Upscaling-Models", "dfffba6f"),
    "more_formats/exr": ("AcademySoftwareFoundation/openexr-images", "e38ffb0"),
    "more_formats/jxl": ("imazen/codec-corpus", "55decfe"),
    "more_formats/psd": ("psd-tools/psd-tools", "31d5b6b9"),
    "pansharpen/landsat": ("mmontesinosanmartin/pansharpen_r", "c7053550"),
    "pansharpen/landsat8_tiny": ("environmentalinformatics-marburg/satellite", "24a90ed4"),
    "raw/colorchart.dng": ("syoyo/tinydng", "40a4dde6"),
    "raw/kodak_dc120_P003911.KDC": ("thorsted/digicam_corpus", "2a40d545"),
    "raw/kodak_dc50_DC0010S.KDC": ("thorsted/digicam_corpus", "2a40d545"),
}


def shared(name):
    """The path of a public test file or folder; skips the test where it is absent."""
    if not (DATA / name).exists():
        sources = {
            f"github.com/{repository} at {commit}"
            for part, (repository, commit) in SOURCES.items()
            if Path(name).is_relative_to(part) or Path(part).is_relative_to(name)
        }
        assert sources, f"add {name} to SOURCES"
        pytest.skip(f"needs ../shared/data/{name}, from {', '.join(sorted(sources))}")
    return DATA / name


def ddtview(*words, **options):
    """Run the real command, and return the finished process with its output as text."""
    command = [sys.executable, "-m", "viewer", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, check=False, **options)


def assert_one_line(process, *fragments, status=1):
    """The command failed with `status` and one line that holds every fragment."""
    assert process.returncode == status, process.stderr
    assert len(process.stderr.splitlines()) == 1, process.stderr
    for fragment in fragments:
        assert str(fragment) in process.stderr


def noise(height, width, channels=3, dtype=np.uint8, seed=0):
    """The hardest picture: every cell has its own diagonal, and neighbours differ by up to the full range."""
    values = np.random.default_rng(seed).random((height, width, channels))
    return (values * (1 if np.dtype(dtype).kind == "f" else np.iinfo(dtype).max + 1)).astype(dtype)


def difference(actual, expected):
    """The largest difference between two pictures of one shape."""
    note(actual, expected)
    assert actual.shape == expected.shape
    return np.abs(actual.astype(np.float64) - expected).max()
