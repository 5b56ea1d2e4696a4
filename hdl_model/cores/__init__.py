"""Each core at its chosen sizes and formats."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from turborx import _checks
from turborx._decoder import DecoderSettings
from turborx.formats import Formats
from turborx.hdl_model.cores.base import Core
from turborx.hdl_model.cores.bpmf import MODELS, BpmfCore
from turborx.hdl_model.cores.ep import EpCore
from turborx.hdl_model.cores.gamp import GampCore
from turborx.hdl_model.cores.ldpc import LdpcCore
from turborx.links import OfdmIm

KERNELS = ("ldpc", "ep", "gamp", "bpmf")
_FORMS = tuple(f"bpmf-{model}" for model in MODELS)


@dataclass(frozen=True, kw_only=True)
class Build:
    """Everything that is chosen at build time. The link gives the code and the sizes."""

    link: OfdmIm = field(default_factory=OfdmIm)
    formats: Formats = field(default_factory=Formats)
    decoder: DecoderSettings = field(default_factory=DecoderSettings.of)
    cap: float = 0.9
    damping: float = 1.0
    dct_terms: int = 2
    dct_exact: bool = True

    def cores(self, names: Iterable[str] = ()) -> list[Core]:
        """The named cores, or all. `bpmf` stands for its three forms."""
        chosen = [_checks.choice("core", name, KERNELS + _FORMS) for name in names] or KERNELS
        forms = (form for name in chosen for form in (_FORMS if name == "bpmf" else (name,)))
        return [self._core(form) for form in dict.fromkeys(forms)]

    def _core(self, name: str) -> Core:
        link, formats = self.link, self.formats
        if name == "ldpc":
            return LdpcCore(formats=formats, code=link._code, decoder=self.decoder)
        if name == "ep":
            return EpCore(
                formats=formats, alphabet=link._alphabet(), cap=self.cap, damping=self.damping
            )
        if name == "gamp":
            return GampCore(formats=formats, size=link.subcarriers)
        return BpmfCore(
            formats=formats,
            model=name.removeprefix("bpmf-"),
            size=link.subcarriers,
            step_variance=math.radians(link.phase_noise_deg) ** 2,
            dct_terms=self.dct_terms,
            dct_exact=self.dct_exact,
        )
