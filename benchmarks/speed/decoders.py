"""`code.decode` beside other decoders, on the same BPSK frames."""

import importlib.util
import runpy
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from timing import each_isa, least_seconds

import turborx as trx

ITERATIONS = 10
# Each code's batch, and an Eb/N0 at which it loses a few frames.
CODES = {"wifi-1944-1/2": (512, 1.7), "nr:bg=1,z=384": (64, 0.9)}
_EDGES_FOR_A_SLOW_PEER = 1_000_000
_OURS: dict[str, dict[str, Any]] = {
    "fixed min-sum": {"arith": "fixed", "count_saturations": False},
    "fixed min-sum, counting": {"arith": "fixed"},
    "float min-sum": {},
    "float sum-product": {"rule": "sum-product"},
}
Llrs = NDArray[np.float32]
# Decodes its frames, or the first few, and returns their information bits.
Job = Callable[[], NDArray[Any]]


@dataclass(frozen=True)
class Timed:
    seconds: float
    """For a frame."""
    frames: int
    errors: int


def report(peer_file: str | None, turns: int, *, fastest_only: bool) -> None:
    print(f"\nLayered decoding, {ITERATIONS} iterations, no early stop; min-sum's offset is 0.5.")
    print("A batch is all the frames that a line lists, unless it says otherwise.")
    for name, (frames, ebn0_db) in CODES.items():
        code = trx.LdpcCode.load(name)
        link = trx.Awgn(code=code)
        bits = np.random.default_rng(0).integers(0, 2, (frames, code.k))
        seen = link.channel(link.transmit(bits), ebn0_db)
        llr = (4 * seen.samples.real / seen.noise_var).astype(np.float32)
        print(f"\n{name}: {code.parity_check.nnz} edges, {frames} frames at {ebn0_db} dB")
        for isa in each_isa(fastest_only=fastest_only):
            jobs = _our_jobs(code, llr)
            if isa == trx._core.supported_isas()[-1]:
                jobs |= _peer_jobs(code, llr, peer_file)
            _show(isa, _time(jobs, bits, turns), code.parity_check.nnz)


def _our_jobs(code: trx.LdpcCode, llr: Llrs) -> dict[str, Job]:
    def decode(frames: Llrs, options: dict[str, Any]) -> NDArray[Any]:
        return code.decode(frames, iterations=ITERATIONS, early_stop=False, **options).bits

    jobs: dict[str, Job] = {name: partial(decode, llr, options) for name, options in _OURS.items()}
    for name in ("fixed min-sum", "float min-sum"):
        jobs[f"{name}, a frame a call"] = partial(_one_by_one, decode, llr[:32], _OURS[name])
    return jobs


def _one_by_one(decode: Callable[..., NDArray[Any]], llr: Llrs, *rest: object) -> NDArray[Any]:
    return np.vstack([decode(frame[None], *rest) for frame in llr])


def _peer_jobs(code: trx.LdpcCode, llr: Llrs, peer_file: str | None) -> dict[str, Job]:
    whole = np.zeros((len(llr), code.parity_check.shape[1]), np.float32)
    whole[:, code.sent_positions] = llr
    few = whole[: _EDGES_FOR_A_SLOW_PEER // code.parity_check.nnz]
    jobs = runpy.run_path(peer_file)["decoders"](code, whole, ITERATIONS) if peer_file else {}
    if importlib.util.find_spec("ldpc"):
        jobs["ldpc, flooding min-sum, stops early"] = _ldpc_job(code, few)
    if importlib.util.find_spec("sionna"):
        import sionna_peer

        jobs["Sionna, flooding min-sum"] = sionna_peer.decoder_job(code, few, ITERATIONS)
    return dict(jobs)


def _ldpc_job(code: trx.LdpcCode, llr: Llrs) -> Job:
    from ldpc import BpDecoder

    decoder = BpDecoder(
        scipy.sparse.csr_matrix(code.parity_check),
        error_rate=0.1,
        max_iter=ITERATIONS,
        bp_method="minimum_sum",
        ms_scaling_factor=0.8,
        input_vector_type="received_vector",
    )

    def decode(frame: Llrs) -> NDArray[Any]:
        decoder.update_channel_probs(1 / (1 + np.exp(abs(frame[0].astype(float)))))
        word = decoder.decode((frame[0] < 0).astype(np.uint8))
        return np.asarray(word[code.information_positions])

    return partial(_one_by_one, decode, llr)


def _time(jobs: dict[str, Job], bits: NDArray[Any], turns: int) -> dict[str, Timed]:
    decided = {name: job() != 0 for name, job in jobs.items()}
    seconds = least_seconds(jobs, turns)
    return {
        name: Timed(seconds[name] / len(x), len(x), int((x != bits[: len(x)]).any(axis=1).sum()))
        for name, x in decided.items()
    }


def _show(isa: str, timed: dict[str, Timed], edges: int) -> None:
    """A time is set against ours with the same rule, and with integers or floats as it is."""
    print(f"  {isa:44} us a frame  ns an edge  frames lost  time over ours")
    for name, one in timed.items():
        kind = "fixed" if "fixed" in name else "float"
        ours = timed.get(f"{kind} {'sum-product' if 'sum-product' in name else 'min-sum'}", one)
        print(
            f"  {name:44} {1e6 * one.seconds:10.1f} {1e9 * one.seconds / edges / ITERATIONS:11.3f}"
            f" {one.errors:5} / {one.frames:<4} {one.seconds / ours.seconds:15.2f}"
        )
