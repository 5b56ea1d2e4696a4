"""The `rayleigh` link. As a script, this is the `turborx` command with the link added."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import _rayleigh

from turborx import LdpcCode, _core
from turborx.cli import main
from turborx.links import LINKS
from turborx.links.base import Link, Receiver, option

ORDERS = {"bpsk": 2, "qpsk": 4, "16qam": 16}


@dataclass(frozen=True, kw_only=True)
class Rayleigh(Link):
    name: ClassVar[str] = "rayleigh"
    summary: ClassVar[str] = "PSK or QAM in flat Rayleigh fading"
    energy: ClassVar[str] = "Eb is the frame's symbols, of unit mean energy, over k."
    receivers: ClassVar[Mapping[str, Receiver]] = {
        "ep": Receiver("the exact demapper", csi="known", fixed_stages=("demapper", "decoder")),
    }

    code: LdpcCode | str = "wifi-1944-1/2"
    modulation: str = option("qpsk", "the constellation", tuple(ORDERS))

    def _native(self) -> _core.Link:
        return _rayleigh.rayleigh(self._code._native, ORDERS[self.modulation])

    def _csi_shape(self) -> tuple[int, ...]:
        return (self.samples,)


LINKS[Rayleigh.name] = Rayleigh

if __name__ == "__main__":
    main()
