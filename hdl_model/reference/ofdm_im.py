"""The detector of the ofdm-im link's `gamp-wiener` receiver, as docs/receivers.md has it."""

from typing import Any

import numpy as np

from turborx.hdl_model.reference.arithmetic import Complex, Fixed, Signals
from turborx.hdl_model.reference.bpmf import wiener
from turborx.hdl_model.reference.ep import Posterior, Structure, metrics_of
from turborx.hdl_model.reference.gamp import gamp


def anchor_strength(signals: Signals, phase_restarts: bool) -> Fixed:
    """How sure the phase chain is that a symbol's phase starts at zero."""
    message = signals["bpmf.message"]
    return message.quantise(message.of(message.highest).value / 4 * phase_restarts)


class GampWiener:
    """`received` and `gain` are (symbols, size), `coarse_phasor` (symbols, 1), `turn_scores`
    (symbols, turns), and `noise_var` (1,)."""

    def __init__(
        self,
        signals: Signals,
        structure: Structure,
        *,
        step_variance: float,
        phase_restarts: bool,
        received: Complex,
        gain: Complex,
        coarse_phasor: Complex,
        turn_scores: Fixed,
        noise_var: Fixed,
    ) -> None:
        self._signals, self._structure, self._step_variance = signals, structure, step_variance
        self._strength = anchor_strength(signals, phase_restarts)
        self._gain, self._phasor, self._scores = gain, coarse_phasor, turn_scores
        self._symbols, self._size = shape = received.re.words.shape
        self._used = self._size // structure.slots * structure.slots
        self._noise = signals["link.variance"].of(np.full(shape, noise_var.words))

        sample, zeros = signals["link.sample"], np.zeros(shape)
        self._received = self._derotated = sample(sample(received) * coarse_phasor.conj())
        self._angle = signals["bpmf.angle"].of(zeros)
        # What each GAMP pass leaves for the next.
        self._last: dict[str, Any] = {
            "residual": sample.quantise_complex(zeros),
            "residual_precision": signals["link.precision"].of(zeros[:, :1]),
            "weighted_mean": signals["ep.weighted_mean"].quantise_complex(zeros),
            "precision": signals["ep.precision"].of(zeros),
        }

    def __call__(self, round_number: int, priors: Fixed) -> Fixed:
        if round_number > 0:
            self._repair(priors)
        moments = self._moments(self._posterior(self._last["weighted_mean"], priors))
        self._track(self._gamp(*moments)["posterior"])
        self._last = self._gamp(*moments)
        return self._posterior(self._last["weighted_mean"], priors).extrinsic().reshape(-1)

    def _repair(self, priors: Fixed) -> None:
        signals, last = self._signals, self._last
        count = self._scores.words.shape[1]
        turns = signals["link.phasor"].quantise_complex(
            np.exp(-2j * np.pi * np.arange(count) / count)
        )
        turned = [
            signals["ep.weighted_mean"](last["weighted_mean"] * turns[i]) for i in range(count)
        ]
        fits = [
            self._posterior(message, priors).log_evidence.reshape(self._symbols, -1).sum()
            + self._scores[:, i]
            for i, message in enumerate(turned)
        ]
        per_subcarrier = 1 - self._size.bit_length()
        gains = [signals["link.turn_score"]((f - fits[0]).scaled(per_subcarrier)) for f in fits]
        best = np.argmax([gain.words for gain in gains], axis=0)[:, None]

        turn, sample = turns[best], signals["link.sample"]
        self._received = sample(self._received * turn)
        self._derotated = sample(self._derotated * turn)
        last["residual"] = sample(last["residual"] * turn)
        last["weighted_mean"] = signals["ep.weighted_mean"](last["weighted_mean"] * turn)
        self._phasor = signals["link.phasor"](self._phasor * turn.conj())
        renumbered = (best + np.arange(count)) % count
        self._scores = self._scores[np.arange(self._symbols)[:, None], renumbered]

    def _posterior(self, weighted_mean: Complex, priors: Fixed) -> Posterior:
        signals, structure = self._signals, self._structure
        metrics = metrics_of(signals, structure, weighted_mean, self._last["precision"])
        metrics.words[:, 0] = 0  # The pilot erases its subcarrier's data.
        by_subblock = metrics[:, : self._used].reshape(-1, structure.slots, structure.points.size)
        return Posterior(signals, structure, by_subblock, priors.reshape(-1, structure.bits))

    def _moments(self, posterior: Posterior) -> tuple[Complex, Fixed]:
        def on_subcarriers(values: Fixed, pilot: int = 0) -> Fixed:
            words = np.zeros((self._symbols, self._size), np.int64)
            words[:, : self._used] = values.words.reshape(self._symbols, -1)
            words[:, 0] = pilot
            return Fixed(words, values.fraction)

        mean, variance = posterior.moments()
        one = int(self._signals["ep.mean"].quantise(1).words)
        parts = on_subcarriers(mean.re, one), on_subcarriers(mean.im)
        return Complex(*parts), on_subcarriers(variance)

    def _gamp(self, mean: Complex, variance: Fixed) -> dict[str, Any]:
        return gamp(
            self._signals,
            gain=self._gain,
            mean=mean,
            variance=variance,
            observed=self._derotated,
            observed_variance=self._noise,
            residual=self._last["residual"],
            residual_precision=self._last["residual_precision"],
        )

    def _track(self, expected: Complex) -> None:
        anchor = self._signals["bpmf.message"](self._phasor.conj() * self._strength)
        out: dict[str, Any] = wiener(
            self._signals,
            received=self._received,
            expected=expected,
            noise_var=self._noise,
            start=self._angle,
            arriving=anchor[:, [0, 0]],
            step_variance=self._step_variance,
        )
        self._derotated, self._angle = out["derotated"], out["angle"]
