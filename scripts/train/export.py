"""Write the networks' ONNX files from their trained weights. Needs onnx, but not torch; see docs/training.md.

python -m scripts.train.export PHOTOGRAPHS assets
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import onnx
from PIL import Image

from scripts.arguments import parser_of
from scripts.train import demosaic_graph, refined_graph, restoring_graph
from scripts.train.photographs import read_photographs
from viewer.core.arrays import Floats
from viewer.core.errors import ViewerError
from viewer.core.files import written_whole

WEIGHTS = Path(__file__).with_name("weights")

Files = Callable[[dict[str, Floats], list[Image.Image]], dict[str, onnx.ModelProto]]

# By the name of each network's weights: their version, and what makes ONNX files of them and the photographs.
GRAPHS: dict[str, tuple[int, Files]] = {
    "demosaic": (demosaic_graph.FORMAT_VERSION, demosaic_graph.files),
    "judge": (restoring_graph.FORMAT_VERSION, restoring_graph.judge_files),
    "refined": (refined_graph.FORMAT_VERSION, refined_graph.files),
} | {
    name: (restoring_graph.FORMAT_VERSION, partial(restoring_graph.files, name))
    for name in ("restoring", *restoring_graph.SPECIALITIES)
}


def read_weights(name: str, folder: Path = WEIGHTS) -> dict[str, Floats]:
    """The arrays that training saved for a network. Raises ViewerError if its graph has changed since."""
    path = folder / f"{name}.npz"
    with np.load(path) as file:
        arrays = dict(file)
    version, _ = GRAPHS[name]
    if arrays.pop("version") != version:
        raise ViewerError(f"{path}: these weights are for another version of the network; train it again")
    return arrays


def main() -> None:
    parser = parser_of(__doc__)
    parser.add_argument("photographs", type=Path, help="the folder that the networks were trained on")
    parser.add_argument("output", type=Path, help="the folder for the ONNX files")
    parser.add_argument("--weights", type=Path, default=WEIGHTS, help="the folder of .npz files")
    parser.add_argument("--only", choices=GRAPHS, help="export one network")
    args = parser.parse_args()
    try:
        photographs = read_photographs(args.photographs, held_out=False)
        for network in [args.only] if args.only else GRAPHS:
            _, files = GRAPHS[network]
            for name, model in files(read_weights(network, args.weights), photographs).items():
                with written_whole(args.output / f"{name}.onnx") as temporary:
                    temporary.write_bytes(model.SerializeToString())
    except (ViewerError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
