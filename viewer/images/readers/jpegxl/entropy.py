"""JPEG XL's entropy coding (annex C), which holds the ICC profile and the order of a frame's parts."""

from collections.abc import Sequence
from typing import NamedTuple

from viewer.images.readers.jpegxl.bits import BitStream

PrefixCode = dict[tuple[int, int], int]  # from a word's length and its bits, the first lowest, to its symbol

_PRECISION = 12  # bits of a probability
_TOTAL = 1 << _PRECISION
_LONGEST_WORD = 15
_WINDOW = 1 << 20
_REPEAT = 13  # in a list of the logarithms of probabilities: repeat the last one

_LOGARITHMS: PrefixCode = {
    (5, 17): 0, (4, 11): 1, (4, 15): 2, (4, 3): 3, (4, 9): 4, (4, 7): 5, (3, 4): 6,
    (3, 2): 7, (3, 5): 8, (3, 6): 9, (3, 0): 10, (6, 33): 11, (7, 1): 12, (7, 65): _REPEAT,
}  # fmt: skip
# Prefix codes are stored as in Brotli (RFC 7932, section 3.5).
_LENGTHS: PrefixCode = {(2, 0): 0, (4, 7): 1, (3, 3): 2, (2, 2): 3, (2, 1): 4, (4, 15): 5}
LENGTH_ORDER = (1, 2, 3, 4, 0, 5, 17, 6, 16, *range(7, 16))


class _Tokens(NamedTuple):
    """How a number is split between a coded token and plain bits."""

    exponent: int
    high: int = 0
    low: int = 0

    @classmethod
    def read(cls, bits: BitStream, limit: int) -> "_Tokens":
        exponent = bits.take(limit.bit_length())
        if exponent == limit:
            return cls(exponent)
        high = bits.take(exponent.bit_length())
        return cls(exponent, high, bits.take((exponent - high).bit_length()))

    def number(self, token: int, bits: BitStream) -> int:
        if token < 1 << self.exponent:
            return token
        kept = self.high + self.low
        count = self.exponent - kept + (token - (1 << self.exponent) >> kept) & 31
        top = token >> self.low & (1 << self.high) - 1 | 1 << self.high
        return (top << count | bits.take(count)) << self.low | token & (1 << self.low) - 1


class Stream:
    """Numbers, each coded by the statistics of its context."""

    def __init__(self, bits: BitStream, contexts: int, may_copy: bool = True) -> None:
        self.bits = bits
        self.history: list[int] = []
        self.to_copy = 0
        self.distance = 0
        self.first_copy_token = 1 << 16  # beyond any token
        if bits.flag():
            if not may_copy:
                raise ValueError("its codes nest too deeply")
            self.first_copy_token = bits.choose(224, 512, 4096, (8, 15))
            self.shortest_copy = bits.choose(3, 4, (5, 2), (9, 8))
            self.copy_tokens = _Tokens.read(bits, 8)
            contexts += 1  # for distances
        self.clusters = _read_clusters(bits, contexts)
        count = max(self.clusters) + 1
        if count > contexts:
            raise ValueError("it has more codes than contexts")
        by_prefix = bits.flag()
        alphabet_bits = _LONGEST_WORD if by_prefix else 5 + bits.take(2)
        self.tokens = [_Tokens.read(bits, alphabet_bits) for _ in range(count)]
        self.codes: list[PrefixCode] = []
        if by_prefix:
            sizes = [1 + _varied(bits, 4) for _ in range(count)]
            self.codes = [_read_prefix_code(bits, size) for size in sizes]
        else:
            self.tables = [_alias_table(_read_probabilities(bits), alphabet_bits) for _ in range(count)]
            self.state = bits.take(32)

    def read(self, context: int) -> int:
        if not self.to_copy:
            cluster = self.clusters[context]
            token = self._token(cluster)
            if token < self.first_copy_token:
                self.history.append(self.tokens[cluster].number(token, self.bits))
                return self.history[-1]
            self.to_copy = self.shortest_copy + self.copy_tokens.number(
                token - self.first_copy_token, self.bits
            )
            distance = 1 + self.tokens[self.clusters[-1]].number(self._token(self.clusters[-1]), self.bits)
            self.distance = min(distance, len(self.history), _WINDOW)
        self.to_copy -= 1
        self.history.append(self.history[-self.distance] if self.distance else 0)
        return self.history[-1]

    def _token(self, cluster: int) -> int:
        if self.codes:
            return _read_word(self.bits, self.codes[cluster])
        token, probability, offset = self.tables[cluster][self.state & _TOTAL - 1]
        self.state = probability * (self.state >> _PRECISION) + offset
        if self.state < 1 << 16:
            self.state = self.state << 16 | self.bits.take(16)
        return token


def _varied(bits: BitStream, width: int) -> int:
    """Zero, or a number whose length comes first, in `width` bits."""
    if not bits.flag():
        return 0
    length = bits.take(width)
    return (1 << length) + bits.take(length)


def _read_clusters(bits: BitStream, contexts: int) -> list[int]:
    """For each context, which statistics it shares."""
    if contexts == 1:
        return [0]
    if bits.flag():
        width = bits.take(2)
        return [bits.take(width) for _ in range(contexts)]
    moved_to_front = bits.flag()
    stream = Stream(bits, 1, may_copy=contexts > 2)
    order = list(range(256))
    clusters = []
    for _ in range(contexts):
        place = stream.read(0)
        clusters.append(order[place])
        if moved_to_front:
            order.insert(0, order.pop(place))
    return clusters


def _read_probabilities(bits: BitStream) -> list[int]:
    """The probability of each token, in 4096ths."""
    if bits.flag():
        tokens = [_varied(bits, 3) for _ in range(1 + bits.take(1))]
        first = bits.take(_PRECISION) if len(tokens) == 2 else _TOTAL
        shares = {tokens[-1]: _TOTAL - first, tokens[0]: first}
        return [shares.get(token, 0) for token in range(max(tokens) + 1)]
    if bits.flag():
        size = _varied(bits, 3) + 1
        return [_TOTAL // size + (1 if token < _TOTAL % size else 0) for token in range(size)]

    width = next((width for width in range(3) if not bits.flag()), 3)
    shift = bits.take(width) + (1 << width) - 1
    size = _varied(bits, 3) + 3
    logarithms: list[int] = []
    while len(logarithms) < size:
        logarithm = _read_word(bits, _LOGARITHMS)
        logarithms += [-1] * (_varied(bits, 3) + 4) if logarithm == _REPEAT else [logarithm]
    implied = logarithms.index(max(logarithms))  # The likeliest token gets what the others leave.
    probabilities: list[int] = []
    for token, logarithm in enumerate(logarithms[:size]):
        if logarithm < 0:
            probabilities.append(probabilities[-1] if token else 0)
        elif logarithm == 0 or token == implied:
            probabilities.append(0)
        else:
            power = logarithm - 1
            digits = min(max(shift - (_PRECISION - power >> 1), 0), power)
            probabilities.append((1 << power) + (bits.take(digits) << power - digits))
    probabilities[implied] = _TOTAL - sum(probabilities)
    if probabilities[implied] <= 0:
        raise ValueError("its probabilities add up to more than 1")
    return probabilities


def _alias_table(probabilities: list[int], alphabet_bits: int) -> list[tuple[int, int, int]]:
    """For each value of the state's low bits: the token, its probability, and the place among its slots.

    By Walker's alias method: a bucket holds its own token's first slots, and then some of one other's.
    """
    if _TOTAL in probabilities:
        return [(probabilities.index(_TOTAL), _TOTAL, slot) for slot in range(_TOTAL)]
    size = _TOTAL >> alphabet_bits
    own = probabilities + [0] * ((1 << alphabet_bits) - len(probabilities))
    overfull = [token for token, count in enumerate(own) if count > size]
    underfull = [token for token, count in enumerate(own) if count < size]
    guests: dict[int, list[tuple[int, int, int]]] = {}
    while overfull:
        guest = overfull.pop()
        host = underfull.pop()
        moved = size - own[host]
        own[guest] -= moved
        guests[host] = [(guest, probabilities[guest], own[guest] + slot) for slot in range(moved)]
        if own[guest] != size:
            (overfull if own[guest] > size else underfull).append(guest)
    table = []
    for token, count in enumerate(own):
        table += [(token, probabilities[token], slot) for slot in range(count)] + guests.get(token, [])
    return table


def _read_word(bits: BitStream, code: PrefixCode) -> int:
    word = 0
    for length in range(_LONGEST_WORD + 1):
        if (length, word) in code:
            return code[length, word]
        word |= bits.take(1) << length
    raise ValueError("a code word is unknown")


def _canonical(symbols: Sequence[int], lengths: Sequence[int]) -> PrefixCode:
    used = sorted((length, symbol) for symbol, length in zip(symbols, lengths, strict=False) if length)
    if len(used) == 1:
        return {(0, 0): used[0][1]}
    code = {}
    word = 0  # with its first bit at the top
    for length, symbol in used:
        code[length, int(f"{word:0{_LONGEST_WORD}b}"[:length][::-1], 2)] = symbol
        word += 1 << _LONGEST_WORD - length
    return code


def _read_prefix_code(bits: BitStream, size: int) -> PrefixCode:
    if size == 1:
        return {(0, 0): 0}
    skipped = bits.take(2)
    if skipped == 1:
        symbols = [bits.take((size - 1).bit_length()) for _ in range(bits.take(2) + 1)]
        if len(symbols) == 4:
            return _canonical(symbols, (1, 2, 3, 3) if bits.flag() else (2, 2, 2, 2))
        return _canonical(symbols, (1, 2, 2) if len(symbols) == 3 else (1, 1))

    lengths = [0] * skipped
    while len(lengths) < len(LENGTH_ORDER) and sum(32 >> length for length in lengths if length) < 32:
        lengths.append(_read_word(bits, _LENGTHS))
    return _canonical(range(size), _read_lengths(bits, _canonical(LENGTH_ORDER, lengths), size))


def _read_lengths(bits: BitStream, code: PrefixCode, size: int) -> list[int]:
    """Read a code's lengths. 16 repeats the last that was not zero, 17 repeats zero, and runs multiply."""
    lengths: list[int] = []
    room = 1 << _LONGEST_WORD
    last_length = 8
    last_symbol = run = 0
    while len(lengths) < size and room > 0:
        symbol = _read_word(bits, code)
        if symbol < 16:
            length = symbol
            count = 1
            last_length = length or last_length
        else:
            length, width = (last_length, 2) if symbol == 16 else (0, 3)
            before = run if symbol == last_symbol else 0
            run = (before - 2 << width if before else 0) + 3 + bits.take(width)
            count = run - before
        if len(lengths) + count > size:
            raise ValueError("a code has more words than symbols")
        last_symbol = symbol
        lengths += [length] * count
        room -= count << _LONGEST_WORD - length if length else 0
    return lengths
