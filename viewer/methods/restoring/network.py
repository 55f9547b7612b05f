"""Running the restoring network. scripts/train/restoring_graph.py writes its files, and says how it works.

Colours are (pictures, 3, h, w) in levels of 255. They are whole blocks, and start on a corner of one.
"""

import numpy as np

from viewer.core.arrays import Floats, Stored
from viewer.core.inference.network import shipped
from viewer.core.inference.sessions import Inputs
from viewer.core.quantisation import BLOCK, Quantisation
from viewer.methods.restoring.signals import PERIOD, TYPICAL_LEVEL, Damage, table_signals

REACH = 3 * BLOCK  # in whole blocks: two pixels for each layer, and two for local means
# Copies of the network that were trained on one verdict alone, and do better on it. They expect no doubt.
SPECIALISTS = {Damage.NONE: "restoring-jpeg", Damage.PALETTE: "restoring-palette"}


def evidence(patches: Stored, tables: Quantisation | None) -> Floats:
    """For each patch, a logit for each Damage and then the log of its level. Patches start on the PERIOD."""
    (numbers,) = shipped("judge").run(inputs_for(patches, tables, (0, 0)), repeatable=True)
    return numbers[:, :, 0, 0]


def errors(colours: Stored, tables: Quantisation | None, corner: tuple[int, int], verdict: Floats) -> Floats:
    """The (3, h, w) levels to add to one picture's colours, less REACH on every side.

    `corner` is the place of their first pixel among the blocks. `verdict` is from `verdict_signal`.
    """
    name = next((name for damage, name in SPECIALISTS.items() if verdict[0, damage] == 1), "restoring")
    (planes,) = shipped(name).run(inputs_for(colours, tables, corner) | {"verdict": verdict})
    result: Floats = planes[0]
    return result


def verdict_signal(shares: Floats, level: float) -> Floats:
    """What the network is told of the chance of each Damage, and of its RMS error if there is any."""
    expected = (1 - shares[Damage.NONE]) * level / TYPICAL_LEVEL
    return np.array([*shares, expected], np.float32).reshape(1, -1, 1, 1)


def inputs_for(colours: Stored, tables: Quantisation | None, corner: tuple[int, int]) -> Inputs:
    """The inputs that both graphs take. `rows` and `columns` place each 2x2 pixels within the PERIOD."""
    rows, columns = (
        (np.arange(start, start + length, 2, dtype=np.int32) % PERIOD) // 2
        for start, length in zip(corner[::-1], colours.shape[2:], strict=True)
    )
    signals = {name: values[None] for name, values in table_signals(tables).items()}
    return signals | {"colours": np.ascontiguousarray(colours, np.float32), "rows": rows, "columns": columns}
