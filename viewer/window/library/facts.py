"""The main facts about a loaded picture, in words."""

import math

from viewer.window.library.entries import Loaded


def facts(loaded: Loaded) -> dict[str, str]:
    picture, metadata = loaded.picture, loaded.picture.metadata
    on_disk = _bytes_text(loaded.stamp.size) if loaded.stamp and loaded.stamp.size else ""
    rows = {
        "layer": picture.layer,
        "on disk": ", ".join(filter(None, (on_disk, picture.format))),
        "picture": ", ".join(filter(None, ("{}×{}".format(*loaded.size), picture.depth))),
        "profile": picture.profile or "none; taken as sRGB",
        "taken": f"{metadata.taken:%Y-%m-%d %H:%M:%S}" if metadata.taken else "",
        "camera": metadata.camera,
        "lens": metadata.lens,
        "exposure": metadata.exposure,
    }
    return {name: value for name, value in rows.items() if value}


def _bytes_text(count: int) -> str:
    power = min(3, int(math.log10(count * 1.0005)) // 3)  # 999,600 rounds to 1 MB, not 1000 kB.
    return f"{count / 1000**power:.3g} {('bytes', 'kB', 'MB', 'GB')[power]}"
