"""OFDM-IM's other transmitters, impairments and baselines."""

import dataclasses
import itertools

import numpy as np
import pytest
from scipy import stats

import turborx as trx
from helpers import (
    FALSE_ALARM,
    detector_llr,
    enumerated_llr,
    random_bits,
    send,
    short_link,
    uncoded,
)

PAIRED = {"rotation_deg": 15, "coordinate_interleaving": True}


def spectra(link, samples):
    symbols = samples.reshape(len(samples), link.symbols, -1)
    return np.fft.fft(symbols[..., link.prefix :], norm="ortho")


def sent_spectra(link, bits):
    """With the first pilot at 1."""
    sent = spectra(link, link.transmit(bits))
    return sent / sent[..., :1].real


def phase_error(link, seen, receiver, arith="float"):
    return np.angle(np.exp(1j * (link.receive(seen, receiver, arith).phase - seen.phase)))


def test_subcarrier_interleaving_puts_like_slots_together(rng):
    bits = random_bits(rng, 2, 648)
    plain, spread = (sent_spectra(short_link(subcarrier_interleaving=x), bits) for x in (0, 1))
    wanted = plain.reshape(2, -1, 16, 4).swapaxes(2, 3).reshape(plain.shape)
    np.testing.assert_allclose(spread, wanted, atol=1e-5)


@pytest.mark.parametrize("active", [2, 3])
def test_coordinate_interleaving_swaps_the_imaginary_parts_of_turned_pairs(active, rng):
    bits = random_bits(rng, 2, 648)
    plain, paired = (
        sent_spectra(short_link(active=active, **options), bits)[..., 4:].reshape(-1, 4)
        for options in ({}, PAIRED)
    )
    points = plain[abs(plain) > 0.5].reshape(-1, active) * np.exp(1j * np.pi / 12)
    wanted = np.zeros_like(plain)
    wanted[abs(plain) > 0.5] = (points.real + 1j * points.imag[:, [1, 0, 2][:active]]).ravel()
    np.testing.assert_allclose(paired, wanted, atol=1e-5)


def test_pilots_take_subcarriers_of_their_own(rng):
    link = short_link(pilots=8)
    sent = sent_spectra(link, random_bits(rng, 2, link.k))
    assert link.symbols == np.ceil(1296 / (14 * 8))
    assert np.allclose(sent[..., ::8], np.exp(1j * np.pi * np.arange(8) ** 2 / 8), atol=1e-5)
    subblocks = np.sort(abs(np.delete(sent, slice(None, None, 8), axis=2).reshape(-1, 4)))
    assert np.allclose(subblocks, [0, 1, 1, 1], atol=1e-5)


@pytest.mark.parametrize(
    ("bits", "options"),
    [
        (8, {"order": 2, "active": 2, **PAIRED, "subcarrier_interleaving": True}),
        (8, {"order": 4, "active": 3, **PAIRED, "pilots": 2}),
        (8, {"order": 2, "active": 4, **PAIRED}),
        (8, {"order": 4, "active": 1, "rotation_deg": 30, "subcarrier_interleaving": True}),
        (9, {"order": 4, "group": 2, "active": 1, "pilots": 2, "subcarrier_interleaving": True}),
    ],
    ids=str,
)
def test_genie_equals_enumeration(bits, options, rng):
    link = trx.OfdmIm(code=uncoded(bits), subcarriers=8, prefix=2, taps=3, **options)
    assert link.symbols == 1
    words = np.array(list(itertools.product((0, 1), repeat=bits - 1)))
    seen = link.channel(link.transmit(words[[77]]), 2.0, seed=4)
    received = np.fft.fft(seen.samples[0, 2:] * np.exp(-1j * seen.phase[0, 0]), norm="ortho")
    expected = spectra(link, link.transmit(words))[:, 0] * np.fft.fft(seen.csi[0, 0], 8)
    log_likelihood = -(abs(received - expected) ** 2).sum(1) / seen.noise_var
    # The last code bit is always zero, and its prior says so.
    prior = np.append(np.round(4 * rng.normal(0, 1, bits - 1)) / 4, 15)
    wanted = enumerated_llr(words, log_likelihood, prior[:-1])
    for arith, tolerance in (("double", 5e-3), ("fixed", 0.4)):
        got = detector_llr(link, seen, prior, "genie", arith)[:-1]
        np.testing.assert_allclose(got, wanted, atol=tolerance)


@pytest.mark.parametrize("arith", ["float", "fixed"])
@pytest.mark.parametrize(
    "options",
    [
        {"order": 2, "active": 2, **PAIRED},
        {"subcarrier_interleaving": True, **PAIRED},
        {"pilots": 4, "subcarrier_interleaving": True},
        {"cfo": -0.15, "phase_noise_deg": 1},
    ],
    ids=str,
)
def test_trackers_follow_the_phase_and_decode(options, arith):
    """A tracker needs the demapper's moments, on the right subcarriers."""
    link = short_link(code="wifi-1944-5/6", **options)
    bits, seen = send(link, 6, 14)
    common = np.median(abs(phase_error(link, seen, "untracked", arith)))
    assert np.median(abs(phase_error(link, seen, "ep", arith))) < 0.6 * common
    assert (link.receive(seen, "gamp-dct", arith).bits == bits).all()


def test_an_offset_adds_a_ramp_to_the_same_walk():
    plain, offset = (send(short_link(cfo=cfo), 2, 7)[1].phase for cfo in (0, 0.1))
    times = 77 * np.arange(11)[:, None] + 14 + np.arange(64)
    assert np.allclose(np.exp(1j * (offset - plain)), np.exp(0.2j * np.pi * times / 64), atol=1e-4)


def test_channel_error_is_in_the_estimate_alone():
    link = short_link(csi_error=0.04)
    exact, noisy = (send(each, 100, 7)[1] for each in (short_link(), link))
    assert (noisy.samples == exact.samples).all()
    gains = np.fft.fft(noisy.csi - exact.csi, 64)[..., 5].ravel()
    assert stats.kstest(abs(gains) ** 2 / 0.04, "expon").pvalue > FALSE_ALARM
    assert trx.simulate(link, 9, frames=1).points[0].csi == "noisy"


def test_receivers_count_channel_error_as_noise():
    link = short_link(csi_error=0.25)
    _, seen = send(link, 1, 9)
    energy = np.mean(np.sum(abs(seen.csi) ** 2, axis=2))
    same = dataclasses.replace(
        seen, csi=seen.csi / 1.25, noise_var=seen.noise_var + energy * 0.25 / 1.25**2
    )
    got = detector_llr(link, seen, np.zeros(1296), "genie")
    wanted = detector_llr(short_link(), same, np.zeros(1296), "genie")
    np.testing.assert_allclose(got, wanted, atol=1e-3)


def test_one_cosine_is_a_common_phase_and_more_follow_it():
    _, seen = send(short_link(), 6, 20)
    one, two, five = (phase_error(short_link(dct_terms=n), seen, "gamp-dct") for n in (1, 2, 5))
    assert np.allclose(np.diff(one + seen.phase), 0, atol=1e-3)
    assert one.std() > two.std() > five.std()


def test_the_kalman_filter_lags_where_the_chain_does_not():
    """A filter has seen nothing at a symbol's start, and as much as a smoother at its end."""
    link = short_link(code="wifi-1944-5/6")
    _, seen = send(link, 40, 9.5)
    ekf, chain, common = (
        np.median(abs(phase_error(link, seen, receiver)), axis=(0, 1))
        for receiver in ("ekf", "gamp-wiener", "untracked")
    )
    assert ekf[0] > 1.15 * chain[0]
    assert ekf[-1] == pytest.approx(chain[-1], rel=0.15)
    assert ekf[-8:].mean() < 0.8 * common[-8:].mean()


def test_pilot_only_takes_the_angle_of_the_matched_pilots():
    link = short_link(pilots=8)
    _, seen = send(link, 5, 9)
    pilots = np.fft.fft(seen.csi, 64)[..., ::8] * np.exp(1j * np.pi * np.arange(8) ** 2 / 8)
    matched = np.sum(spectra(link, seen.samples)[..., ::8] * pilots.conj(), axis=2, keepdims=True)
    estimate = np.exp(1j * link.receive(seen, "pilot-only").phase)
    assert np.allclose(estimate, matched / abs(matched), atol=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pilots": 6}, "pilots must be a power of two"),
        ({"pilots": 64}, "pilots must be a power of two"),
        ({"pilots": 32, "group": 40, "active": 1}, "group must be between 1 and 32"),
        ({"active": 1, **PAIRED}, "active must be at least 2"),
        ({"group": 16, "active": 2, **PAIRED}, "a group of up to 8 always fits"),
        ({"cfo": 0.6}, "cfo must be between -0.5 and 0.5"),
        ({"csi_error": -0.1}, "csi_error must be between 0 and 1"),
        ({"rotation_deg": np.inf}, "rotation_deg must be between"),
        ({"dct_terms": 17}, "dct_terms must be between 1 and 16"),
    ],
    ids=str,
)
def test_impossible_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        trx.OfdmIm(**options)


def test_the_rtl_refuses_what_it_is_not_built_for(quick_cli):
    for command in (("ber", "--arith", "rtl"), ("hdl", "export", "ep", "--out", "rtl")):
        run = quick_cli(*command, "--set", "rotation_deg=15")
        assert (run.returncode, "rotation_deg is simulated only" in run.stderr) == (2, True)
