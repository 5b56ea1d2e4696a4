"""Each core at its chosen sizes and formats."""

import math
from collections.abc import Callable, Iterable

from turborx import _checks
from turborx._decoder import DecoderSettings
from turborx.formats import Formats
from turborx.hdl_model.cores.base import Core
from turborx.hdl_model.cores.bpmf import MODELS, BpmfCore
from turborx.hdl_model.cores.ep import EpCore
from turborx.hdl_model.cores.gamp import GampCore
from turborx.hdl_model.cores.ldpc import LdpcCore
from turborx.kernels import Alphabet
from turborx.links import OfdmIm

KERNELS = ("ldpc", "ep", "gamp", "bpmf")
_FORMS = tuple(f"bpmf-{model}" for model in MODELS)


def make_cores(
    names: Iterable[str] = (),
    link: OfdmIm | None = None,
    formats: Formats | None = None,
    decoder: DecoderSettings | None = None,
) -> list[Core]:
    """The named cores, or all, at the sizes of `link`. `bpmf` stands for its three forms."""
    sizes = link or OfdmIm()
    words = formats or Formats()
    plain = sizes.active == sizes.group

    def bpmf(model: str) -> Callable[[], Core]:
        step_variance = math.radians(sizes.phase_noise_deg) ** 2
        return lambda: BpmfCore(
            formats=words, model=model, size=sizes.subcarriers, step_variance=step_variance
        )

    makers: dict[str, Callable[[], Core]] = {
        "ldpc": lambda: LdpcCore(
            formats=words, code=sizes._code, decoder=decoder or DecoderSettings.of()
        ),
        "ep": lambda: EpCore(
            formats=words,
            alphabet=Alphabet.qam(sizes.order)
            if plain
            else Alphabet.index_modulation(sizes.order, sizes.group, sizes.active),
        ),
        "gamp": lambda: GampCore(formats=words, size=sizes.subcarriers),
        **{form: bpmf(model) for form, model in zip(_FORMS, MODELS, strict=True)},
    }
    chosen = [_checks.choice("core", name, KERNELS + _FORMS) for name in names] or KERNELS
    forms = (form for name in chosen for form in (_FORMS if name == "bpmf" else (name,)))
    return [makers[form]() for form in dict.fromkeys(forms)]
