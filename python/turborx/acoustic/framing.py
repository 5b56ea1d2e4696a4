"""A payload as frames that each say where they belong, and carry a CRC."""

import hashlib
import itertools
import zlib
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

MAX_PAYLOAD = (1 << 24) - 1
# The frame's number, the payload's length and the payload's CRC-32; at the end, the frame's CRC-32.
_NUMBER, _LENGTH, _CHECKSUM, _DATA, _CRC = (
    slice(0, 3),
    slice(3, 6),
    slice(6, 10),
    slice(10, -4),
    slice(-4, None),
)
_OVERHEAD = 14


@dataclass(frozen=True)
class Frame:
    number: int
    length: int
    checksum: int
    data: bytes


class Framing:
    def __init__(self, bits: int) -> None:
        self._size = bits // 8
        self.capacity = self._size - _OVERHEAD
        if self.capacity < 1:
            raise ValueError(f"a packet needs a code of k >= {8 * _OVERHEAD + 8}, not k = {bits}")
        # Without it, a file of zeros would put every tone in step, and make one huge peak.
        stream = hashlib.shake_128(b"turborx underwater 1").digest(self._size + 1)
        self._scrambler = np.unpackbits(np.frombuffer(stream, np.uint8), count=bits)

    def count(self, length: int) -> int:
        """Frames in a payload of `length` bytes."""
        return max(-(-length // self.capacity), 1)

    def bits_of(self, frame: Frame) -> NDArray[np.uint8]:
        body = frame.number.to_bytes(3) + frame.length.to_bytes(3) + frame.checksum.to_bytes(4)
        body += frame.data.ljust(self.capacity, b"\0")
        whole = np.frombuffer(body + zlib.crc32(body).to_bytes(4), np.uint8)
        return np.unpackbits(whole, count=self._scrambler.size) ^ self._scrambler

    def frame_in(self, bits: NDArray[np.uint8]) -> Frame | None:
        """None unless its CRC holds."""
        whole = np.packbits(bits ^ self._scrambler).tobytes()[: self._size]
        number, length, checksum, crc = (
            int.from_bytes(whole[part]) for part in (_NUMBER, _LENGTH, _CHECKSUM, _CRC)
        )
        if crc != zlib.crc32(whole[: _CRC.start]) or number >= self.count(length):
            return None
        return Frame(number, length, checksum, whole[_DATA][: length - number * self.capacity])


@dataclass
class Assembly:
    """The frames heard of one payload. A payload that is sent again fills the same gaps."""

    framing: Framing
    length: int
    checksum: int
    pieces: dict[int, bytes] = field(default_factory=dict)
    times: dict[int, float] = field(default_factory=dict)

    @property
    def frames(self) -> int:
        return self.framing.count(self.length)

    def data(self) -> bytes:
        """With zeros for what is missing."""
        gap = bytes(self.framing.capacity)
        return b"".join(self.pieces.get(i, gap) for i in range(self.frames))[: self.length]

    def missing(self) -> list[tuple[int, int]]:
        """Byte ranges, each from its start to before its stop."""
        heard, size = [-1, *sorted(self.pieces), self.frames], self.framing.capacity
        return [
            ((before + 1) * size, min(after * size, self.length))
            for before, after in itertools.pairwise(heard)
            if after > before + 1
        ]
