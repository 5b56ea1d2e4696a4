from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from turborx import _core
from turborx._text import PathLike
from turborx.codes import LdpcCode
from turborx.kernels import Alphabet
from turborx.links.base import Link, Receiver, option

_DETECTION = ("derotation", "equaliser", "demapper", "decoder")
_TRACKING = ("phase tracking", "quarter-turn repair", *_DETECTION)
_ACQUISITION = ("coarse acquisition",)


def _tracker(summary: str, *, in_rtl: bool = False) -> Receiver:
    return Receiver(summary, "known", _TRACKING, _ACQUISITION, _TRACKING if in_rtl else ())


@dataclass(frozen=True, kw_only=True)
class OfdmIm(Link):
    """OFDM with index modulation under phase noise. See docs/links/ofdm-im.md.

    An observation's `csi` is (frames, symbols, taps); phases are (frames, symbols, subcarriers).
    """

    name: ClassVar[str] = "ofdm-im"
    summary: ClassVar[str] = "OFDM with index modulation, Rayleigh taps and Wiener phase noise"
    energy: ClassVar[str] = (
        "Eb is the frame's samples, of unit mean power, over k, so it pays for the prefixes, "
        "the pilots and any repeated bits."
    )
    receivers: ClassVar[Mapping[str, Receiver]] = {
        "ep": _tracker("expectation propagation with a Tikhonov phase chain"),
        "gamp-wiener": _tracker("GAMP with a Wiener phase chain (Shi, Algorithm 1)", in_rtl=True),
        "gamp-dct": _tracker("GAMP with a DCT phase model (Algorithm 2)"),
        "bpmf-s": _tracker("mean field with a Wiener phase chain (Algorithm 3)"),
        "bpmf-p": _tracker("mean field with a DCT phase model (Algorithm 4)"),
        "untracked": Receiver(
            "removes each symbol's common phase only", "known", _DETECTION, _ACQUISITION
        ),
        "genie": Receiver("is told every sample's phase", "known", _DETECTION),
    }

    code: LdpcCode | PathLike = "qc-8064-2/3"
    order: int = option(4, "points on an active subcarrier: 2, 4, ..., 256")
    group: int = option(4, "subcarriers in a subblock, up to 64")
    active: int = option(3, "active subcarriers in a subblock; active = group is plain OFDM")
    subcarriers: int = option(64, "a power of two from 4 to 4096")
    prefix: int = option(13, "samples of cyclic prefix")
    taps: int = option(10, "Rayleigh taps of equal power, redrawn for every symbol")
    phase_noise_deg: float = option(3.0, "standard deviation of the phase's step in one sample")
    phase: str = option(
        "continuous", "whether the phase returns to zero at each symbol", ("continuous", "restart")
    )

    @property
    def symbols(self) -> int:
        """OFDM symbols in a frame."""
        return self._native().shape.symbols

    def _native(self) -> _core.Link:
        options = self._options()
        options["phase_restarts"] = options.pop("phase") == "restart"
        return _core.ofdm_im(self._code._native, _core.OfdmImOptions(**options))

    def _alphabet(self) -> Alphabet:
        if self.active == self.group:
            return Alphabet.qam(self.order)
        return Alphabet.index_modulation(self.order, self.group, self.active)

    def _csi_shape(self) -> tuple[int, ...]:
        return self.symbols, self.taps

    def _phase_shape(self) -> tuple[int, ...]:
        return self.symbols, self.subcarriers
