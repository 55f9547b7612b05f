"""A line that stays while the window shows half of a pair, or something other than the picture as it is."""

import math
import weakref
from functools import partial

from viewer.window.app import App
from viewer.window.browsing.entries import Loaded, as_numbers
from viewer.window.drawing.overlays.labels import compared_names
from viewer.window.measuring.latest import Latest
from viewer.window.measuring.psnr import Operand, psnr
from viewer.window.state.display import ready_method
from viewer.window.state.enhancing import choice
from viewer.window.state.state import Comparison


class Status:
    def __init__(self, app: App) -> None:
        self._psnr: Latest[float] = Latest(app.tasks)
        self._app = app

    def words(self) -> str:
        channel = self._app.state.channel
        return "  ·  ".join(
            [*self._pair(), *self._comparison(), *([f"{channel.name.lower()} only"] if channel else [])]
        )

    def _pair(self) -> list[str]:
        """The mark of a RAW+JPEG pair. There is none in full screen or a slideshow, whose caption has it."""
        state, loaded, listing = self._app.state, self._app.loaded, self._app.library.listing
        if not loaded or loaded.entry not in listing.partners or state.fullscreen or state.slideshow:
            return []
        return [listing.label(loaded.entry) + ", showing the raw" * (loaded.entry in listing.raws_shown)]

    def _comparison(self) -> list[str]:
        state, document = self._app.state, self._app.document
        loaded, reference = document.shown, document.reference
        if not (loaded and reference) or state.comparison is Comparison.WIPE:
            return []
        if state.comparison is Comparison.DIFFERENCE:
            return [f"difference ×{state.gain:g}", f"PSNR {self._psnr_text(loaded, reference)}"]
        of_reference, of_loaded = compared_names(reference, loaded)
        return [
            of_reference
            if state.comparison is Comparison.REFERENCE or document.reference_is_open
            else of_loaded
        ]

    def _psnr_text(self, loaded: Loaded, reference: Loaded) -> str:
        method = choice(self._app.state, self._app.state.method, comparing=True).name
        key = (weakref.ref(loaded), weakref.ref(reference), method)
        operands = (
            Operand(each.on_monitor, ready_method(method, each.picture))
            for each in as_numbers(loaded, reference)
        )
        found = None if loaded.is_preview else self._psnr.get(key, partial(psnr, *operands), stand_in=False)
        return "…" if found is None else "∞, identical" if found == math.inf else f"{found:.2f} dB"
