from collections.abc import Mapping
from typing import Any

from turborx.hdl_model.benches.receiver import ReceiverBench, as_complex
from turborx.hdl_model.cores.ofdm_im import OfdmImCore
from turborx.hdl_model.reference.ofdm_im import GampWiener
from turborx.links import OfdmIm


class OfdmImBench(ReceiverBench[OfdmImCore, OfdmIm]):
    def detector(self, inputs: Mapping[str, Any]) -> GampWiener:
        size = self.link.subcarriers
        return GampWiener(
            self.core.signals,
            self.core.ep.structure,
            step_variance=self.core.bpmf.step_variance,
            phase_restarts=self.link.phase == "restart",
            received=as_complex(inputs["received"].reshape(-1, 2 * size)),
            gain=as_complex(inputs["gain"].reshape(-1, 2 * size)),
            coarse_phasor=as_complex(inputs["coarse_phasor"][::size]),
            turn_scores=inputs["turn_scores"][::size],
            noise_var=inputs["noise_var"][0],
        )
