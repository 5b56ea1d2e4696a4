from collections.abc import Mapping
from typing import Any

import numpy as np

from turborx import kernels
from turborx.hdl_model.benches.kernel import Arrays, KernelBench
from turborx.hdl_model.benches.link_frames import symbols_of
from turborx.hdl_model.cores.gamp import GampCore
from turborx.hdl_model.reference import gamp as reference
from turborx.hdl_model.reference.arithmetic import Complex, Fixed
from turborx.links import OfdmIm


class GampBench(KernelBench[GampCore, OfdmIm]):
    def link_inputs(self, blocks: int, rng: np.random.Generator) -> Arrays:
        """The second pass, so that the Onsager term is at work."""
        symbols = symbols_of(self.link, blocks, rng)
        first = kernels.gamp(
            symbols.gain, 0, self.link.active / self.link.group, symbols.received, symbols.noise_var
        )
        return {
            "gain": symbols.gain,
            "mean": symbols.mean,
            "variance": symbols.variance,
            "observed": symbols.received,
            "observed_variance": symbols.noise_var,
            "residual": first.residual,
            "residual_precision": first.residual_precision,
        }

    def run_reference(self, inputs: Mapping[str, Any]) -> dict[str, Fixed | Complex]:
        return reference.gamp(self.core.signals, **inputs)

    def run_kernel(self, inputs: Arrays) -> Arrays:
        arguments: dict[str, Any] = {
            **inputs,
            "residual_precision": inputs["residual_precision"][:, 0],
        }
        return vars(kernels.gamp(**arguments, arith="fixed", formats=self.core.formats))
