"""The one way to run a network: an ONNX file, through onnxruntime, on a card or the processor.

Start at network.py, which holds our own networks. choosing.py picks the device for one of those, or for a
user's model. cards.py tries a card in a child process, where providers.py runs. sessions.py loads the
library.
"""
