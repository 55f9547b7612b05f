"""Time and peak memory of loading large files, beside Pillow's usual way to an array. Linux only."""

import argparse
import io
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image, ImageCms, ImageOps

from scripts.arguments import parser_of
from scripts.bench.common import Cost, peak_bytes, seconds
from viewer.core.text import markdown
from viewer.images.load import load, preview


def make_files(folder: Path, megapixels: float) -> dict[str, tuple[Path, int]]:
    """Each case's file and its RGB bytes. The picture is smooth noise, which compresses as photographs do."""
    import imagecodecs

    width = round((megapixels * 1.5e6) ** 0.5)
    height = width * 2 // 3
    patch = Image.fromarray(np.random.default_rng(0).integers(0, 256, (128, 128, 3), np.uint8))
    tile = np.asarray(patch.resize((1024, 1024), Image.Resampling.BICUBIC))
    image = Image.fromarray(np.tile(tile, (height // 1024 + 1, width // 1024 + 1, 1))[:height, :width])

    turned = Image.Exif()
    turned[0x0112] = 6
    primaries = [0.680, 0.320, 1, 0.265, 0.690, 1, 0.150, 0.060, 1]
    p3 = imagecodecs.cms_profile("rgb", whitepoint=[0.3127, 0.3290, 1], primaries=primaries, gamma=2.2)
    image.save(folder / "plain.jpg", quality=90)
    image.save(folder / "phone.jpg", quality=90, exif=turned, icc_profile=p3)
    size = 3 * width * height
    return {"JPEG": (folder / "plain.jpg", size), "JPEG, turned, P3": (folder / "phone.jpg", size)}


def by_pillow(path: Path) -> np.ndarray:
    Image.MAX_IMAGE_PIXELS = None
    image: Image.Image = Image.open(path)
    ImageOps.exif_transpose(image, in_place=True)
    if icc := image.info.get("icc_profile"):
        profile = ImageCms.ImageCmsProfile(io.BytesIO(icc))
        ImageCms.profileToProfile(image, profile, ImageCms.createProfile("sRGB"), inPlace=True)
    return np.asarray(image)


WAYS: dict[str, Callable[[Path], object]] = {"load": load, "preview": preview, "Pillow": by_pillow}


def measure_here(way: str, path: Path) -> None:
    """Print the seconds taken and this process's peak bytes, the interpreter's own included."""
    taken = seconds(partial(WAYS[way], path))
    print(taken, peak_bytes(Path("/proc/self/status").read_text()))


def measure_apart(way: str, path: Path) -> Cost:
    command = [sys.executable, "-m", __spec__.name, "--one", way, str(path)]
    taken, peak = subprocess.run(command, capture_output=True, check=True).stdout.split()
    return Cost(float(taken), int(peak))


def main() -> None:
    parser = parser_of(__doc__)
    parser.add_argument("--megapixels", type=float, default=120)
    parser.add_argument("--one", nargs=2, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.one:
        return measure_here(args.one[0], Path(args.one[1]))
    rows = [["file", "load", "preview", "load's time over Pillow's", "peak over RGB bytes", "Pillow's peak"]]
    with tempfile.TemporaryDirectory() as folder:
        for name, (path, size) in make_files(Path(folder), args.megapixels).items():
            ours, coarse, pillow = (measure_apart(way, path) for way in WAYS)
            ratios = ours.seconds / pillow.seconds, ours.peak_bytes / size, pillow.peak_bytes / size
            times = f"{ours.seconds:.2f} s", f"{coarse.seconds:.2f} s"
            rows.append([name, *times, *(f"{ratio:.2f}" for ratio in ratios)])
    print(markdown(rows))


if __name__ == "__main__":
    main()
