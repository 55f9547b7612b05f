"""A line that stays for as long as the window shows something other than the open picture as it is."""

import math
import weakref
from collections.abc import Hashable

from viewer.window.browsing.items import Loaded
from viewer.window.overlays.labels import reference_name
from viewer.window.state.state import Comparison
from viewer.window.tasks import Latest
from viewer.window.viewer import Viewer


class Status:
    def __init__(self, viewer: Viewer) -> None:
        self.psnr: Latest[float | None] = Latest(viewer.wake)
        self._viewer = viewer
        self._compared: Hashable = None  # whose PSNR was last asked for

    def words(self) -> str:
        channel = self._viewer.state.channel
        return "  ·  ".join([*self._comparison(), *([f"{channel.name.lower()} only"] if channel else [])])

    def close(self) -> None:
        self._compared = None
        self.psnr.close()

    def _comparison(self) -> list[str]:
        state, loaded, reference = self._viewer.state, self._viewer.loaded, self._viewer.reference
        if not (loaded and reference) or state.comparison is Comparison.WIPE:
            return []
        if state.comparison is Comparison.DIFFERENCE:
            return [f"difference ×{state.gain:g}", f"PSNR {self._psnr_text(loaded, reference)}"]
        if state.comparison is Comparison.REFERENCE or self._viewer.reference_is_open:
            return [reference_name(reference)]
        return [loaded.item.name]

    def _psnr_text(self, loaded: Loaded, reference: Loaded) -> str:
        from viewer.window.browsing.psnr import psnr

        method = self._viewer.state.method
        key = self._compared = (weakref.ref(loaded), weakref.ref(reference), method)
        found = None
        if not loaded.coarse:
            found = self.psnr.get(
                key, lambda: psnr(loaded, reference, method, lambda: self._compared == key), stand_in=False
            )
        return "…" if found is None else "∞, identical" if found == math.inf else f"{found:.2f} dB"
