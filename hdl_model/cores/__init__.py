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
from turborx.hdl_model.cores.volterra import DEFAULT_CLOCKS, VolterraCore
from turborx.links import Link, OfdmIm, Satellite

KERNELS = ("ldpc", "ep", "gamp", "bpmf", "volterra")
# Names that stand for several cores.
_FAMILIES = {
    "bpmf": tuple(f"bpmf-{model}" for model in MODELS),
    "volterra": ("volterra-full", "volterra-linearised"),
}
_USUAL = (*KERNELS, "ep-likelihood")
_NAMES = (*_USUAL, *_FAMILIES["bpmf"], *_FAMILIES["volterra"], "volterra-simplified")


@dataclass(frozen=True, kw_only=True)
class Build:
    """Everything that is chosen at build time. The links give the code and the sizes."""

    link: OfdmIm = field(default_factory=OfdmIm)
    satellite: Satellite = field(default_factory=Satellite)
    """For the volterra cores and ep-likelihood."""
    formats: Formats = field(default_factory=Formats)
    decoder: DecoderSettings = field(default_factory=DecoderSettings.of)
    cap: float = 0.9
    damping: float = 1.0
    dct_terms: int = 2
    dct_exact: bool = True
    volterra_clocks: int = DEFAULT_CLOCKS

    def cores(self, names: Iterable[str] = ()) -> list[Core]:
        """The named cores, or all. `bpmf` and `volterra` stand for their forms."""
        chosen = [_checks.choice("core", name, _NAMES) for name in names] or _USUAL
        forms = (form for name in chosen for form in _FAMILIES.get(name, (name,)))
        return list({core.name: core for core in map(self._core, forms)}.values())

    def link_of(self, core: Core) -> Link:
        """Whose frames test a core."""
        of_satellite = core.kernel == "volterra" or core.name == "ep-likelihood"
        return self.satellite if of_satellite else self.link

    def _core(self, name: str) -> Core:
        link, formats = self.link, self.formats
        if name == "ldpc":
            return LdpcCore(formats=formats, code=link._code, decoder=self.decoder)
        if name == "ep":
            return EpCore(
                formats=formats, alphabet=link._alphabet(), cap=self.cap, damping=self.damping
            )
        alphabet = self.satellite.alphabet
        if name == "ep-likelihood":
            return EpCore(
                formats=formats, alphabet=alphabet, cap=self.cap, damping=1, gaussian=False
            )
        if name.startswith("volterra-"):
            form = name.removeprefix("volterra-")
            return VolterraCore(
                formats=formats,
                form="simplified" if form == "linearised" and self.satellite.simplified else form,
                kernels=self.satellite._kernels,
                points=alphabet.points,
                clocks=self.volterra_clocks,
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
