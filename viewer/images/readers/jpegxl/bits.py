"""The fields that a JPEG XL codestream is made of."""

Choice = int | tuple[int, int]  # a constant, or an offset and a number of bits to add to it


class BitStream:
    """Reads from the least significant bit of each byte. Raises EOFError at the end."""

    def __init__(self, data: bytes, position: int = 0) -> None:
        self.data = data
        self.position = position  # in bits

    def take(self, count: int) -> int:
        start = self.position
        self.skip(count)
        return (
            int.from_bytes(self.data[start >> 3 : self.position + 7 >> 3], "little") >> (start & 7)
            & (1 << count) - 1
        )

    def skip(self, count: int) -> None:
        self.position += count
        if self.position > 8 * len(self.data):
            raise EOFError("it ends too soon")

    def flag(self) -> bool:
        return bool(self.take(1))

    def choose(self, *choices: Choice) -> int:
        """The standard's U32: two bits pick one of four ways to give the number."""
        choice = choices[self.take(2)]
        return choice if isinstance(choice, int) else choice[0] + self.take(choice[1])

    def enum(self) -> int:
        return self.choose(0, 1, (2, 4), (18, 6))

    def long(self) -> int:
        """The standard's U64."""
        value = self.choose(0, (1, 4), (17, 8), -1)
        if value < 0:
            value = self.take(12)
            for shift in range(12, 64, 8):
                if not self.flag():
                    break
                value |= self.take(min(8, 64 - shift)) << shift
        return value

    def signed(self, *choices: Choice) -> int:
        value = self.choose(*choices)
        return -(value + 1 >> 1) if value & 1 else value >> 1

    def skip_floats(self, count: int) -> None:
        self.skip(16 * count)

    def skip_name(self) -> None:
        self.skip(8 * self.choose(0, (0, 4), (16, 5), (48, 10)))

    def skip_extensions(self) -> None:
        self.skip(sum(self.long() for _ in range(self.long().bit_count())))

    def skip_to_byte(self) -> None:
        self.skip(-self.position % 8)
