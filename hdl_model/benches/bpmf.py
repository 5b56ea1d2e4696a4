from collections.abc import Mapping
from typing import Any

import numpy as np

from turborx import kernels
from turborx.hdl_model.benches.kernel import Arrays, KernelBench
from turborx.hdl_model.benches.link_frames import symbols_of
from turborx.hdl_model.cores.bpmf import BpmfCore
from turborx.hdl_model.reference import bpmf as reference
from turborx.links import OfdmIm


class BpmfBench(KernelBench[BpmfCore, OfdmIm]):
    def link_inputs(self, blocks: int, rng: np.random.Generator) -> Arrays:
        """The second pass, which starts from the estimates of the first."""
        symbols = symbols_of(self.link, blocks, rng)
        expected = np.fft.ifft(symbols.gain * symbols.mean, norm="ortho")
        first = kernels.bpmf(
            symbols.received,
            expected,
            symbols.noise_var[:, 0],
            step_variance=self.core.step_variance,
        )
        assert first.leaving is not None
        return {
            "received": symbols.received,
            "expected": expected,
            "noise_var": symbols.noise_var,
            "expected_var": np.mean(abs(symbols.gain) ** 2 * symbols.variance, axis=1),
            "start": np.angle(first.phasor),
            "arriving": first.leaving / 4,
        }

    def run_reference(self, inputs: Mapping[str, Any]) -> reference.Outputs:
        core = self.core
        if core.model == "dct":
            return reference.dct(core.signals, **inputs, terms=core.dct_terms, exact=core.dct_exact)
        form = reference.wiener if core.model == "wiener" else reference.tikhonov
        return form(core.signals, **inputs, step_variance=core.step_variance)

    def run_kernel(self, inputs: Arrays) -> Arrays:
        core = self.core
        arguments: dict[str, Any] = {**inputs, "noise_var": inputs["noise_var"][:, 0]}
        return vars(
            kernels.bpmf(
                **arguments,
                model=core.model,
                step_variance=core.step_variance,
                dct_terms=core.dct_terms,
                dct_exact=core.dct_exact,
                arith="fixed",
                formats=core.formats,
            )
        )
