"""The detector of the satellite link's `bpmf` receiver, as docs/receivers.md has it."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from turborx.hdl_model.reference.arithmetic import Complex, Fixed, Signals
from turborx.hdl_model.reference.ep import Posterior, Structure
from turborx.hdl_model.reference.volterra import volterra


class MeanField:
    """`received` is (symbols,), `precision` (1,) and `coefficients` (terms,)."""

    def __init__(
        self,
        signals: Signals,
        structure: Structure,
        terms: Sequence[Sequence[int]],
        *,
        received: Complex,
        precision: Fixed,
        coefficients: Complex,
    ) -> None:
        self._signals, self._structure, self._terms = signals, structure, terms
        self._received, self._precision, self._coefficients = received, precision, coefficients
        self._messages = signals["ep.metric"].of(
            np.zeros((received.re.words.size, structure.points.size))
        )

    def __call__(self, round_number: int, priors: Fixed) -> Fixed:
        for _ in range(2 if round_number == 0 else 1):
            self._equalise(self._posterior(priors).probability())
        return self._posterior(priors).extrinsic().reshape(-1)

    def _posterior(self, priors: Fixed) -> Posterior:
        structure = self._structure
        messages = self._messages.reshape(-1, structure.slots, structure.points.size)
        return Posterior(self._signals, structure, messages, priors.reshape(-1, structure.bits))

    def _equalise(self, probability: Fixed) -> None:
        points = self._structure.points
        out = volterra(
            self._signals,
            self._terms,
            points,
            self._received[None],
            probability.reshape(1, -1, points.size),
            self._precision[None],
            self._coefficients[None],
        )
        self._messages = cast(Fixed, out["log_likelihood"])[0]
