"""The loop around a detector and the decoder, as docs/receivers.md has it. It takes one frame."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from turborx.hdl_model.reference.arithmetic import Fixed, Signals, Words
from turborx.hdl_model.reference.ldpc import Rule, ldpc

# From the round's number and each slot's prior, to each slot's LLR.
Detector = Callable[[int, Fixed], Fixed]


@dataclass(frozen=True, eq=False)
class Wiring:
    """A code, and where a frame carries its bits."""

    checks: sparse.csr_array
    information: Words
    """The columns of the information bits."""
    sent: Words
    """The columns that are not punctured."""
    slots: Words
    """Slot `slots[i]` carries column `sent[i]`, with i modulo the length of `sent`."""

    @property
    def columns(self) -> Words:
        """For each entry of `slots`."""
        return np.resize(self.sent, self.slots.size)


@dataclass(frozen=True, eq=False)
class Received:
    bits: Words
    ok: bool
    iterations: int
    rounds: int


def turbo(
    signals: Signals,
    detect: Detector,
    wiring: Wiring,
    rule: Rule,
    *,
    max_rounds: int = 20,
    max_iterations: int = 20,
    early_stop: bool = True,
) -> Received:
    prior = signals["ep.prior"]
    priors = prior.of(np.zeros(wiring.slots.size))
    rounds = iterations = 0
    while True:
        llr = detect(rounds, priors)[wiring.slots]
        inputs = _combined(signals, llr, wiring)[None]
        decoded = ldpc(
            signals, wiring.checks, inputs, rule, iterations=max_iterations, early_stop=early_stop
        )
        posterior, ok = decoded.llr[0], bool(decoded.ok[0])
        rounds, iterations = rounds + 1, iterations + int(decoded.iterations[0])
        if ok or rounds >= max_rounds:
            bits = (posterior.words[wiring.information] < 0).astype(np.int64)
            return Received(bits, ok, iterations, rounds)
        priors = prior(posterior[wiring.columns] - llr)[np.argsort(wiring.slots)]


def _combined(signals: Signals, llr: Fixed, wiring: Wiring) -> Fixed:
    """Each column's LLR. A repeated bit's copies are added one at a time."""
    signal = signals["ldpc.input"]
    total = signal.of(np.zeros(wiring.checks.shape[1]))
    for first in range(0, wiring.slots.size, wiring.sent.size):
        copy = llr[first : first + wiring.sent.size]
        columns = wiring.sent[: copy.words.size]
        total.words[columns] = signal(total[columns] + copy).words
    return total
