"""Wide profiles to test with, and Pillow's own Little CMS as the judge of conversions between them."""

import io

import imagecodecs
import numpy as np
from PIL import Image, ImageCms
from skimage.color import deltaE_cie76, rgb2lab

SRGB = imagecodecs.cms_profile("srgb")
ADOBE = imagecodecs.cms_profile("adobergb")
_D65 = [0.3127, 0.3290, 1]
_P3_CORNERS = [0.68, 0.32, 1, 0.265, 0.69, 1, 0.15, 0.06, 1]
_LEVELS = np.linspace(0, 1, 1024)
_SRGB_CURVE = np.where(_LEVELS <= 0.04045, _LEVELS / 12.92, ((_LEVELS + 0.055) / 1.055) ** 2.4)
P3 = imagecodecs.cms_profile(
    "rgb",
    whitepoint=_D65,
    primaries=_P3_CORNERS,
    transferfunction=np.rint(_SRGB_CURVE * 65535).astype(np.uint16),
)
MONITOR = imagecodecs.cms_profile("rgb", whitepoint=_D65, primaries=_P3_CORNERS, gamma=1.8)
# In P3 both lie beyond sRGB's red, which they are clipped to.
TWO_REDS = np.array([[(255, 0, 0), (245, 10, 10)]], np.uint8)


def directly(pixels, source, target):
    """RGB bytes converted in one step."""
    profiles = (io.BytesIO(icc) for icc in (source, target))
    return np.asarray(ImageCms.profileToProfile(Image.fromarray(pixels), *profiles))


def mean_delta_e(actual, expected):
    """Between RGB bytes of one profile. Lab is reckoned as for sRGB, which is near enough here."""
    return float(deltaE_cie76(rgb2lab(actual), rgb2lab(expected)).mean())


def saved(path, pixels, icc=None, **options):
    Image.fromarray(pixels).save(path, icc_profile=icc, **options)
    return path
