from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from turborx.hdl_model.cores.base import Core, Field, Rom, require_block_size, roms_of
from turborx.hdl_model.reference import gamp as reference


@dataclass(frozen=True, kw_only=True)
class GampCore(Core):
    """Beat n holds subcarrier n and time sample n."""

    kernel: ClassVar[str] = "gamp"

    size: int

    def __post_init__(self) -> None:
        require_block_size(self.kernel, self.size)
        self.require_multiplier_operands(
            "link.gain_power", "link.variance", "link.precision", "link.ratio", "ep.variance"
        )

    @property
    def summary(self) -> str:
        return f"{self.size} samples"

    @property
    def beats(self) -> int:
        return self.size

    @property
    def inputs(self) -> list[Field]:
        signals = self.signals
        return [
            Field("gain", signals["link.gain"], 2),
            Field("mean", signals["ep.mean"], 2),
            Field("variance", signals["ep.variance"]),
            Field("observed", signals["link.sample"], 2),
            Field("observed_variance", signals["link.variance"]),
            Field("residual", signals["link.sample"], 2),
            Field("residual_precision", signals["link.precision"], on="block"),
        ]

    @property
    def outputs(self) -> list[Field]:
        signals = self.signals
        return [
            Field("prediction", signals["link.sample"], 2),
            Field("prediction_variance", signals["link.variance"], on="block"),
            Field("posterior", signals["link.sample"], 2),
            Field("posterior_variance", signals["link.variance"]),
            Field("residual", signals["link.sample"], 2),
            Field("residual_precision", signals["link.precision"], on="block"),
            Field("weighted_mean", signals["ep.weighted_mean"], 2),
            Field("precision", signals["ep.precision"]),
        ]

    def parameters(self) -> dict[str, int]:
        root_half = self.signals["gamp.twiddle"].quantise(np.sqrt(0.5))
        return {"SIZE": self.size, "ROOT_HALF": int(root_half.words)}

    def roms(self) -> dict[str, Rom]:
        twiddles = reference.twiddles(self.signals, self.size)
        rows = np.stack([twiddles.re.words, twiddles.im.words], axis=1)
        return roms_of(reference.tables(self.signals)) | {
            "twiddles": Rom.from_words(rows, self.formats["gamp.twiddle"].word)
        }
