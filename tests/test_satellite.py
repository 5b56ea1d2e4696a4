import dataclasses
import itertools
import pickle

import numpy as np
import pytest

import turborx as trx
from helpers import (
    complex_normal,
    detector_llr,
    enumerated_llr,
    random_bits,
    random_kernels,
    send,
    short_satellite,
    through_volterra,
    uncoded,
)

slow = pytest.mark.slow
BUILT_IN = trx.VolterraKernels.load()


def test_dual_mode_is_the_thesis_table_and_constellation(rng):
    link = trx.Satellite()
    a, b = link.alphabet.modes
    np.testing.assert_allclose(a[[0, 1, 3, 2]], 0.5671 * 1j ** np.arange(4), atol=1e-3)
    np.testing.assert_allclose(
        b[[0, 1, 3]], [1.1974 + 0.496j, 0.496 + 1.1974j, -0.496 + 1.1974j], atol=1e-3
    )
    sent = link.transmit(random_bits(rng, 1, link.k))
    assert sent.shape == (1, 2016)
    in_a = {tuple(np.flatnonzero(abs(four) < 1) + 1) for four in sent.reshape(-1, 4)}
    assert in_a == {(1, 3), (1, 4), (2, 3), (2, 4)}
    # The index bit swaps the two symbols, and changes neither.
    pair = link.alphabet.map([[0, 1, 0, 0, 1, 1], [1, 1, 0, 0, 1, 1]])
    np.testing.assert_allclose(pair, [[a[2], b[3]], [b[3], a[2]]], atol=1e-6)


@pytest.mark.parametrize("scheme", ["dual-mode", "8psk", "single-mode", "1+7apsk"])
def test_every_scheme_carries_three_bits_a_symbol_and_decodes(scheme):
    link = trx.Satellite(scheme=scheme)
    assert link.samples == 2016
    bits, seen = send(link, 2, 9)
    for receiver in ("bpmf", "pl-bpmf", "genie"):
        assert (link.receive(seen, receiver, "fixed").bits == bits).all()


@pytest.mark.parametrize(("memory", "terms"), [(0, 2), (8, 64)])
def test_the_channel_is_the_volterra_series(memory, terms, isa, rng):
    link = short_satellite(kernels=random_kernels(rng, memory, terms))
    sent = complex_normal(rng, 2, link.samples)
    wanted = through_volterra(link.kernels, sent)
    np.testing.assert_allclose(link.channel(sent, np.inf).samples, wanted, atol=2e-5)
    np.testing.assert_allclose(link.kernels.apply(sent), wanted, atol=1e-12)


def every_frame(n, **options):
    """A link with n code bits in as many slots, every word of them, and those words' symbols."""
    link = trx.Satellite(code=uncoded(n), **options)
    slot_bits = np.array(list(itertools.product((0, 1), repeat=n)))
    symbols = link.alphabet.map(slot_bits.reshape(-1, link.alphabet.bits)).reshape(2**n, -1)
    # Each lone one shows which slot its code bit goes to. The last code bit takes the one left.
    lone = link.transmit(np.eye(n - 1))
    slots = [slot_bits[abs(symbols - x).sum(1).argmin()].argmax() for x in lone]
    return link, slot_bits[:, [*slots, *set(range(n)) - set(slots)]], symbols


@pytest.mark.parametrize(
    ("n", "memory", "options"),
    [
        (12, None, {}),
        (18, None, {}),
        (15, 0, {"scheme": "8psk"}),
        (15, 2, {"scheme": "1+7apsk"}),
        (12, 1, {"scheme": "single-mode", "modulation": "qpsk", "slots": 4, "slots_a": 1}),
        (14, 4, {"mode_a": "bpsk", "mode_b": "qpsk", "slots": 4, "slots_a": 3}),
    ],
)
def test_fb_equals_enumeration(n, memory, options, isa, rng):
    kernels = BUILT_IN if memory is None else random_kernels(rng, memory, min(8, 2 + 6 * memory))
    link, words, symbols = every_frame(n, kernels=kernels, **options)
    outputs = through_volterra(kernels, symbols)
    received = (outputs[[77]] + 0.6 * complex_normal(rng, 1, link.samples)).astype(np.complex64)
    prior = rng.normal(0, 2, n)
    wanted = enumerated_llr(words, -(abs(received - outputs) ** 2).sum(1) / 0.36, prior)
    seen = trx.Observation(samples=received, noise_var=0.36)
    for arith, tolerance in (("double", 1e-5), ("float", 1e-3)):
        got = detector_llr(link, seen, prior, "fb", arith)
        np.testing.assert_allclose(got, wanted.clip(-25, 25), atol=tolerance)


def test_lmmse_equals_a_dense_solve(rng):
    link, words, symbols = every_frame(15, scheme="8psk")
    received, prior = complex_normal(rng, 1, 5).astype(np.complex64), rng.normal(0, 2, 15)
    chance = np.exp(-words @ prior) / np.exp(-words @ prior).sum()
    mean = chance @ symbols
    variance = chance @ abs(symbols - mean) ** 2
    channel = sum(BUILT_IN[f"h{lag}"] * np.eye(5, k=-lag) for lag in range(4))
    log_likelihood = 0
    for i, column in enumerate(channel.T):
        others = np.arange(5) != i
        covariance = channel * (variance * others) @ channel.conj().T + 0.4 * np.eye(5)
        error = received[0] - channel @ (mean * others) - np.outer(symbols[:, i], column)
        log_likelihood -= (error.conj() @ np.linalg.inv(covariance) * error).sum(1).real
    got = detector_llr(link, trx.Observation(samples=received, noise_var=0.4), prior, "lmmse")
    np.testing.assert_allclose(got, enumerated_llr(words, log_likelihood, prior), atol=1e-4)


@pytest.mark.parametrize("receiver", ["nl-mmse", "nl-sic", "gaussian"])
def test_the_other_linear_equalisers_equal_a_dense_solve(receiver, rng):
    """The distortion's mean and variance come from enumerating every frame."""
    kernels = trx.VolterraKernels(dict(BUILT_IN) | {"h000": -0.1, "h011": 0.1j, "h121": 0.05})
    link, words, symbols = every_frame(12, scheme="1+7apsk", kernels=kernels)
    received, prior = complex_normal(rng, 1, 4).astype(np.complex64), rng.normal(0, 2, 12)
    chance = np.exp(-words @ prior) / np.exp(-words @ prior).sum()
    mean = chance @ symbols
    variance = chance @ abs(symbols - mean) ** 2
    taps = np.array([kernels[f"h{lag}"] for lag in range(4)]) + np.array(
        [-0.8 / 7 + 0.1j, 0, 0.05, 0]
    )
    channel = sum(tap * np.eye(4, k=-lag) for lag, tap in enumerate(taps))
    distortion = through_volterra(kernels, symbols) - symbols @ channel.T
    belief = np.full(len(words), 1 / len(words)) if receiver == "gaussian" else chance
    expected = belief @ distortion
    noise = 0.4 + (receiver != "nl-sic") * (belief @ abs(distortion - expected) ** 2)
    log_likelihood = 0
    for i, column in enumerate(channel.T):
        others = np.arange(4) != i
        covariance = channel * (variance * others) @ channel.conj().T + np.diag(noise)
        error = received[0] - expected - channel @ (mean * others) - np.outer(symbols[:, i], column)
        log_likelihood -= (error.conj() @ np.linalg.inv(covariance) * error).sum(1).real
    got = detector_llr(link, trx.Observation(samples=received, noise_var=0.4), prior, receiver)
    np.testing.assert_allclose(got, enumerated_llr(words, log_likelihood, prior), atol=1e-4)


def test_genie_has_each_symbols_likelihood_given_its_neighbours(rng):
    link, words, symbols = every_frame(12, scheme="single-mode", modulation="qpsk")
    sent, prior = symbols[[1234]], rng.normal(0, 2, 12)
    seen = link.channel(sent, 0.0, seed=2)
    log_likelihood = 0
    for alone in np.eye(link.samples, dtype=bool):
        error = seen.samples - through_volterra(BUILT_IN, np.where(alone, symbols, sent))
        log_likelihood -= (abs(error) ** 2).sum(1) / seen.noise_var
    wanted = enumerated_llr(words, log_likelihood, prior)
    np.testing.assert_allclose(detector_llr(link, seen, prior, "genie"), wanted, atol=1e-4)
    with pytest.raises(ValueError, match="genie needs the symbols"):
        link.receive(dataclasses.replace(seen, sent=None), "genie")


@pytest.mark.parametrize("gain", [1e-4, 1, 300])
def test_a_users_own_channel_at_any_gain(gain, rng):
    link = short_satellite(kernels=trx.VolterraKernels({t: gain * h for t, h in BUILT_IN.items()}))
    bits = random_bits(rng, 5, link.k)
    received = through_volterra(link.kernels, link.transmit(bits))
    received += 0.3 * gain * complex_normal(rng, *received.shape)
    seen = trx.Observation(samples=received, noise_var=(0.3 * gain) ** 2)
    for receiver in ("bpmf", "pl-bpmf", "fb", "nl-mmse", "lmmse"):
        assert (link.receive(seen, receiver, "fixed").bits == bits).all()


def test_strong_linear_interference_is_for_lmmse_and_fb():
    kernels = trx.VolterraKernels({"h0": 0.7, "h1": 0.6, "h2": 0.3})
    link = trx.Satellite(kernels=kernels, mode_a="16qam", mode_b="16qam", code="wifi-1944-5/6")
    bits, seen = send(link, 2, 40)
    for receiver in ("lmmse", "fb"):
        assert (link.receive(seen, receiver).bits == bits).all()


def test_the_switch_changes_pl_bpmf_alone(rng):
    plain, simplified = short_satellite(), short_satellite(simplified=True)
    _, seen = send(plain, 1, 3)
    prior = rng.normal(0, 2, 648)
    for receiver, differs in (("bpmf", False), ("pl-bpmf", True)):
        llr = [detector_llr(link, seen, prior, receiver) for link in (plain, simplified)]
        assert (llr[0] != llr[1]).any() == differs


def test_a_trellis_too_large_is_refused_before_any_frame(cli, tmp_path):
    (tmp_path / "long.csv").write_text("h0,1,0\nh8,0.1,0\n")
    run = cli(
        "ber", "satellite", "--set", "kernels=long.csv", "--receiver", "bpmf,fb", "--frames", "1e9"
    )
    assert (run.returncode, run.stdout) == (2, "")
    # Four whole pairs, or three and two halves.
    assert f"{12 * 64**3 * 12} states and {12 * 64**4} branches" in run.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scheme": "dualmode"}, "did you mean 'dual-mode'"),
        ({"scheme": "8psk", "ring_ratio": 2}, "ring_ratio is not an option of scheme 8psk"),
        ({"slots_a": 4}, "slots_a must be between 1 and 3"),
        ({"slots": 17}, "slots must be between 2 and 16"),
        ({"ring_ratio": 1, "turn_deg": 0}, "share a point"),
        ({"ring_ratio": np.inf}, "ring_ratio must be between"),
        ({"simplified": "yes"}, "simplified must be True or False"),
        ({"kernels": 3}, "kernels must be a path"),
        ({"kernels": "missing.csv"}, "cannot read missing.csv"),
        ({"kernels": trx.VolterraKernels({"h0": 0})}, "squared magnitudes must sum"),
    ],
)
def test_impossible_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        trx.Satellite(**options)


def test_a_link_can_be_copied_compared_and_hashed():
    link = short_satellite(mode_b="16-QAM", ring_ratio=3)
    assert {pickle.loads(pickle.dumps(link)), dataclasses.replace(link)} == {link}


def frame_errors(receiver, ebn0_db, frames, **options):
    points = trx.simulate(
        trx.Satellite(), ebn0_db, receiver=receiver, frames=frames, **options
    ).points
    print([(p.receiver, p.arith, p.ebn0_db, p.frame_errors, p.frames) for p in points])
    return max(point.frame_errors for point in points)


@pytest.mark.parametrize("frames", [100, pytest.param(1000, marks=slow)])
@pytest.mark.parametrize(("receiver", "ebn0_db"), [("bpmf", 3.9), ("pl-bpmf", 4.15)])
def test_the_waterfall(receiver, ebn0_db, frames):
    assert frame_errors(receiver, ebn0_db, frames, rule="sum-product") <= frames / 10


@slow
@pytest.mark.parametrize("rule", ["sum-product", "min-sum"])
def test_no_floor(rule):
    assert (
        frame_errors(["bpmf", "pl-bpmf"], [6, 20], 5000, arith=["float", "fixed"], rule=rule) <= 5
    )


@slow
@pytest.mark.parametrize(("receiver", "ebn0_db"), [("bpmf", [3.8, 3.95]), ("pl-bpmf", [4.05, 4.2])])
def test_the_fixed_point_loss(receiver, ebn0_db):
    results = trx.simulate(
        trx.Satellite(), ebn0_db, receiver=receiver, arith=["float", "fixed"], frames=4000
    )
    (loss,) = [loss for loss in results.losses() if loss.fer == 1e-2]
    print(receiver, loss, [(p.ebn0_db, p.arith, p.frame_errors) for p in results.points])
    assert loss.loss_high_db <= 0.1
