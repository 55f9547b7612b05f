"""Small ONNX models whose results are known, written in ONNX's text syntax."""

import onnx


def write(path, body, takes="float[1, 3, h, w] x", gives="float[a, b, c, d] y"):
    text = f'<ir_version: 8, opset_import: ["" : 17]> toy ({takes}) => ({gives}) {{ {body} }}'
    path.write_bytes(onnx.parser.parse_model(text).SerializeToString())
    return str(path)


def repeating(factor, of="x", to="y"):
    """The nodes that repeat each pixel `factor` times each way."""
    return f"""
        {to}_scales = Constant <value = float[4] {{1, 1, {factor}, {factor}}}> ()
        {to} = Resize <mode = "nearest"> ({of}, , {to}_scales)"""


def repeater(path, factor=2, channels=3, element="float", sides="h, w"):
    return write(path, repeating(factor), f"{element}[1, {channels}, {sides}] x", f"{element}[a, b, c, d] y")


def inverter(path, factor=2):
    """No other method gives a negative, so it shows where the model was used."""
    body = "one = Constant <value = float {1}> () negative = Sub (one, x)"
    return write(path, body + repeating(factor, "negative"))


def logarithm(path, of_less):
    """It gives NaN for values below `of_less`."""
    body = f"least = Constant <value = float {{{of_less}}}> () less = Sub (x, least) log = Log (less)"
    return write(path, body + repeating(2, "log"))


def endless(path):
    """It answers a probe, whose values stay below 0.9, but never a picture with white in it."""
    body = """
        top = ReduceMax <keepdims = 0> (x) limit = Constant <value = float {0.9}> ()
        bright = Greater (top, limit)
        same = Loop (, bright, x) <body = round (int64 n, bool going, float[a, b, c, d] old)
            => (bool again, float[a, b, c, d] new) { again = Identity (going) new = Abs (old) }>"""
    return write(path, body + repeating(2, "same"))


def repeated(pixels, factor):
    return pixels.repeat(factor, axis=0).repeat(factor, axis=1)
