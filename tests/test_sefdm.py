import dataclasses
import json

import numpy as np
import pytest
from scipy import stats

import turborx as trx
from helpers import (
    FALSE_ALARM,
    complex_normal,
    detector_llr,
    random_bits,
    send,
    short_sefdm,
    uncoded,
)
from turborx.kernels import Alphabet, ep

slow = pytest.mark.slow
POWERS = np.array([0.9, 0.0189, 0.0171, 0.0155, 0.0140, 0.0127, 0.0115, 0.0104]) / 1.0001


def interference(link):
    distance = link.alpha * np.subtract.outer(range(link.subcarriers), range(link.subcarriers))
    return np.exp(-1j * np.pi * distance) * np.sinc(distance)


def steering(link):
    return np.exp(
        -2j * np.pi * link.alpha * np.outer(range(link.subcarriers), range(8)) / link.subcarriers
    )


def by_symbol(link, samples):
    return samples.reshape(len(samples), link.packets, -1, link.subcarriers)


def waveform_channel(link, symbols, taps, oversampling=200):
    """(1) to (3) on a fine grid, for one packet. The guard continues each subcarrier backwards."""
    points = oversampling * link.subcarriers
    time = (np.arange(-8 * oversampling, points) + 0.5) / points
    carriers = np.exp(2j * np.pi * link.alpha * np.outer(range(link.subcarriers), time))
    sent = symbols @ carriers
    received = sum(h * np.roll(sent, tap * oversampling, axis=1) for tap, h in enumerate(taps))
    return received[:, -points:] @ carriers[:, -points:].conj().T / points


@pytest.mark.parametrize(
    ("options", "codewords", "packets", "symbols"),
    [
        ({}, 1, 4, 32),
        ({"active": 1}, 1, 8, 32),
        ({"subcarriers": 256}, 4, 1, 32),
        ({"subcarriers": 50}, 1, 2, 22),
    ],
)
def test_a_frame_is_whole_packets_that_each_start_with_the_pilot(
    options, codewords, packets, symbols, rng
):
    link = trx.Sefdm(**options)
    assert (link.codewords, link.k, link.code.n) == (codewords, 3248 * codewords, 3968)
    sent = by_symbol(link, link.transmit(random_bits(rng, 2, link.k)))
    assert sent.shape == (2, packets, symbols, link.subcarriers)
    assert (sent[:, :, 0] == sent[0, 0, 0]).all()
    np.testing.assert_allclose(sent[0, 0, 0] ** 4, -1, atol=1e-5)
    used = sent[:, :, 1:, : link.subcarriers // 4 * 4].reshape(-1, 4) != 0
    assert (used.sum(1) == link.active).all()


@pytest.mark.parametrize(("alpha", "subcarriers"), [(0.8, 16), (0.37, 21), (1, 16)])
def test_the_channel_is_an_oversampled_waveform_simulation(alpha, subcarriers, isa, rng):
    link = short_sefdm(alpha=alpha, subcarriers=subcarriers)
    sent = link.transmit(random_bits(rng, 1, link.k))
    seen = link.channel(sent, np.inf, seed=3)
    for packet, taps in enumerate(seen.csi[0]):
        wanted = waveform_channel(link, by_symbol(link, sent)[0, packet], taps)
        np.testing.assert_allclose(by_symbol(link, seen.samples)[0, packet], wanted, atol=5e-5)


@pytest.mark.parametrize(("alpha", "subcarriers"), [(1, 16), (0.8, 16), (0.5, 96), (1e-6, 16)])
def test_the_noise_has_the_interference_matrix_as_its_covariance(alpha, subcarriers):
    link = short_sefdm(alpha=alpha, subcarriers=subcarriers)
    seen = link.channel(np.zeros((2000, link.samples)), 3.0, seed=1)
    noise = seen.samples.reshape(-1, subcarriers) / np.sqrt(seen.noise_var)
    margin = 5 / np.sqrt(len(noise))
    assert abs(noise.T @ noise.conj() / len(noise) - interference(link)).max() < margin
    assert abs(np.mean(noise[1:] * noise[:-1].conj())) < margin
    # Even the weakest direction has its own power, and no more.
    values, vectors = np.linalg.eigh(interference(link))
    assert np.mean(abs(noise @ vectors[:, 0].conj()) ** 2) == pytest.approx(
        values[0], rel=0.1, abs=1e-7
    )


def test_the_taps_follow_the_table():
    taps = (
        short_sefdm().channel(np.zeros((3000, short_sefdm().samples)), 0, seed=2).csi.reshape(-1, 8)
    )
    np.testing.assert_allclose(abs(taps[:, 0]) ** 2, POWERS[0], rtol=1e-5)
    assert stats.kstest(np.angle(taps[:, 0]) / (2 * np.pi) % 1, "uniform").pvalue > FALSE_ALARM
    assert stats.kstest((abs(taps[:, 1:]) ** 2 / POWERS[1:]).ravel(), "expon").pvalue > FALSE_ALARM


class DenseReceiver:
    """Two data symbols of a link with a known channel, and every matrix written out."""

    def __init__(self, rng, **options):
        self.link = link = trx.Sefdm(code=uncoded(80), subcarriers=20, data_symbols=2, **options)
        self.alphabet = Alphabet.index_modulation(4, 4, 3)
        self.seen = send(link, 1, 7)[1]
        self.prior = rng.normal(0, 1.5, 80)
        self.received = by_symbol(link, self.seen.samples)[0, 0, 1:] * 0.75**0.5
        self.noise_var = 0.75 * self.seen.noise_var
        self.response = steering(link) @ self.seen.csi[0, 0]
        # Each lone one shows which slot its code bit goes to. The last code bit takes the one left.
        lone = by_symbol(link, link.transmit(np.eye(79)))[:, 0, 1:].reshape(79, 1, 40) * 0.75**0.5
        each_slot = self.alphabet.map(np.eye(80).reshape(-1, 8)).reshape(80, 40)
        slots = abs(lone - each_slot).sum(2).argmin(1).tolist()
        self.slots = np.array([*slots, *set(range(80)) - set(slots)])

    def posterior(self, mean, variance, prior):
        messages = self.response.conj() * mean / variance, abs(self.response) ** 2 / variance
        by_slot = prior[np.argsort(self.slots)].reshape(-1, 8)
        return ep(
            self.alphabet, *(x.reshape(-1, 4) for x in messages), prior=by_slot, arith="double"
        )

    def llr(self, equalise, priors):
        """`equalise(symbol, mean, variance)` gives that symbol's extrinsic mean and variance."""
        mean, variance = np.zeros((2, 20), complex), np.tile(0.75 * abs(self.response) ** 2, (2, 1))
        z, tau = np.transpose([equalise(i, mean[i], variance[i]) for i in range(2)], (1, 0, 2))
        for prior in priors:
            x = self.posterior(z, tau := tau.real, prior)
            ratio = np.minimum(abs(self.response) ** 2 * x.variance.reshape(2, 20) / tau, 0.8)
            mean += 0.7 * ((self.response * x.mean.reshape(2, 20) - ratio * z) / (1 - ratio) - mean)
            variance += 0.7 * (ratio * tau / (1 - ratio) - variance)
            z, tau = np.transpose([equalise(i, mean[i], variance[i]) for i in range(2)], (1, 0, 2))
        last_prior = priors[-1] if priors else 0 * self.prior
        return self.posterior(z, tau.real, last_prior).extrinsic.ravel()[self.slots].clip(-25, 25)

    def assert_equals(self, receiver, equalise):
        wanted = self.llr(
            equalise, [] if receiver == "mmse" else [0 * self.prior] * 5 + [self.prior] * 2
        )
        for arith, tolerance in (("double", 1e-3), ("float", 2e-2)):
            got = detector_llr(self.link, self.seen, self.prior, receiver, arith)
            np.testing.assert_allclose(got, wanted, atol=tolerance)


def extrinsic(matrix, noise, received, mean, variance):
    inverse = np.linalg.inv(matrix * variance @ matrix.conj().T + noise)
    gain = np.einsum("ji,jk,ki->i", matrix.conj(), inverse, matrix).real
    return mean + matrix.conj().T @ inverse @ (received - matrix @ mean) / gain, 1 / gain - variance


@pytest.mark.parametrize("truncation", [0, 2, 5, 64])
@pytest.mark.parametrize("noise_model", ["corrected", "autoregressive"])
def test_the_recursions_equal_a_dense_solve_of_the_truncated_model(
    noise_model, truncation, isa, rng
):
    dense = DenseReceiver(rng, truncation=truncation, noise_model=noise_model)
    distance = abs(np.subtract.outer(range(20), range(20)))
    whole = interference(dense.link)
    matrix = whole * (distance <= truncation)
    corrected = dense.noise_var / 0.8 + 0.75 * (abs(whole - matrix) ** 2).sum(1)
    noise = np.tile(
        corrected if noise_model == "corrected" else np.full(20, dense.noise_var), (2, 1)
    )

    def equalise(i, mean, variance):
        message = extrinsic(matrix, np.diag(noise[i]), dense.received[i], mean, variance)
        if noise_model == "autoregressive":
            inverse = np.linalg.inv(matrix * variance @ matrix.conj().T + np.diag(noise[i]))
            heard = 1 / (1 / inverse.diagonal().real - noise[i])
            process = dense.noise_var * np.sinc(0.8) ** distance
            posterior = np.linalg.inv(np.linalg.inv(process) + np.diag(heard)).diagonal()
            noise[i] = 1 / (1 / posterior - heard)
        return message

    dense.assert_equals("gmp-ep", equalise)


@pytest.mark.parametrize("receiver", ["dense-ep", "mmse"])
def test_the_dense_receivers_use_the_whole_matrix_and_the_exact_noise(receiver, rng):
    dense = DenseReceiver(rng)
    whole = interference(dense.link)
    dense.assert_equals(
        receiver,
        lambda i, *prior: extrinsic(whole, dense.noise_var * whole, dense.received[i], *prior),
    )


def test_sic_cancels_with_the_decoders_priors_alone(rng):
    dense = DenseReceiver(rng)
    whole = interference(dense.link)
    x = dense.posterior(np.zeros((2, 20)), np.full((2, 20), np.inf), dense.prior)
    means = dense.response * x.mean.reshape(2, 20)
    variances = abs(dense.response) ** 2 * x.variance.reshape(2, 20)
    rows = zip(dense.received, means, variances, strict=True)
    z, tau = np.transpose(
        [extrinsic(whole, dense.noise_var * whole, *row) for row in rows], (1, 0, 2)
    )
    wanted = dense.posterior(z, tau.real, dense.prior).extrinsic.ravel()[dense.slots]
    got = detector_llr(dense.link, dense.seen, dense.prior, "sic")
    np.testing.assert_allclose(got, wanted.clip(-25, 25), atol=1e-3)


@pytest.mark.parametrize("receiver", ["genie", "gmp-ep", "dense-ep"])
def test_at_alpha_one_it_is_ofdm_im(receiver, rng):
    dense = DenseReceiver(rng, alpha=1)
    np.testing.assert_allclose(interference(dense.link), np.eye(20), atol=1e-12)
    np.testing.assert_allclose(dense.response, np.fft.fft(dense.seen.csi[0, 0], 20), atol=1e-6)
    dense.assert_equals(receiver, lambda i, *_: (dense.received[i], np.full(20, dense.noise_var)))


@pytest.mark.parametrize("arith", ["float", "fixed"])
def test_a_users_own_waveform_decodes(arith, rng):
    link = short_sefdm()
    bits = random_bits(rng, 1, link.k)
    csi = complex_normal(rng, link.packets, 8) * POWERS**0.5
    csi[:, 0] = 0.95j
    packets = zip(by_symbol(link, link.transmit(bits))[0], csi, strict=True)
    samples = np.concatenate([waveform_channel(link, *packet, 20) for packet in packets]).reshape(
        1, -1
    )
    for receiver, about in link.receivers.items():
        gain = 500 if about.csi == "known" else 1
        told = gain * csi[None] if about.csi == "known" else None
        seen = trx.Observation(samples=gain * samples, noise_var=0.02 * gain**2, csi=told)
        out = link.receive(seen, receiver, arith)
        assert (out.bits == bits).all(), receiver
        assert told is not None or abs(out.csi[0] - csi).max() < 0.1


def test_the_bounds_are_those_of_the_fisher_matrix_of_the_frames_sent(rng):
    link = trx.Sefdm(subcarriers=18, active=2)
    probes = by_symbol(link, link.transmit(random_bits(rng, 50, link.k)))[..., None] * steering(
        link
    )
    fisher = (probes.conj().swapaxes(-1, -2) @ interference(link) @ probes).sum(2) / link.noise_var(
        7
    )
    (point,) = trx.simulate(link, 7, frames=1).points
    for bound, prior in (
        (point.channel_crlb_db, 0),
        (point.channel_bayesian_bound_db, np.diag(1 / POWERS)),
    ):
        exact = 10 * np.log10(np.einsum("fpii->fp", np.linalg.inv(fisher + prior)).real.mean())
        assert exact - 0.15 < bound < exact + 0.02


def test_the_estimate_is_within_1_db_of_the_bayesian_bound():
    for point in trx.simulate(
        trx.Sefdm(), 7, arith=["float", "fixed"], frames=1000, rule="sum-product"
    ).points:
        print(
            point.arith,
            point.channel_nmse_db,
            point.channel_bayesian_bound_db,
            point.channel_crlb_db,
        )
        assert 0 < point.channel_nmse_db - point.channel_bayesian_bound_db < 1


def test_the_command_reports_and_plots_the_bounds(cli, tmp_path):
    quick = (
        "ber",
        "sefdm",
        "--ebn0",
        "6,inf",
        "--frames",
        2,
        "--receiver",
        "ep,mmse",
        "--arith",
        "fixed",
    )
    points = json.loads(cli(*quick, "--json", "--plot", "sefdm.svg").stdout)["points"]
    assert ["channel_crlb_db" in point for point in points] == [True, True, False, False]
    assert points[0]["float_stages"] == ["channel estimation"]
    assert "Bayesian bound" in (tmp_path / "sefdm.svg").read_text()


@pytest.mark.parametrize(
    "options",
    [
        {"active": 1},
        {"group": 1, "active": 1, "order": 16, "alpha": 0.95},
        {"group": 7, "active": 2, "subcarriers": 23},
        {"data_symbols": 1},
        {"subcarriers": 100, "truncation": 9, "data_symbols": 31},
    ],
    ids=str,
)
def test_other_settings_decode(options):
    link = short_sefdm(**options)
    bits, seen = send(link, 4, 14)
    for receiver in link.receivers:
        assert (link.receive(seen, receiver, "fixed").bits == bits).all(), receiver


def test_the_most_subcarriers_decode():
    bits, seen = send(link := trx.Sefdm(subcarriers=1024), 1, 9)
    assert link.codewords == 16
    assert (link.receive(seen, arith="fixed").bits == bits).all()


@pytest.mark.parametrize("noise_model", ["corrected", "autoregressive"])
@pytest.mark.parametrize("alpha", [1e-30, 0.05, 0.5])
def test_a_singular_matrix_and_contrary_priors_give_no_nan(alpha, noise_model, rng):
    """Priors that contradict the samples make a posterior wider than its message."""
    link = short_sefdm(alpha=alpha, subcarriers=40, noise_model=noise_model)
    assert np.linalg.eigvalsh(interference(link))[0] < 1e-14
    _, seen = send(link, 1, np.inf)
    silent = dataclasses.replace(seen, samples=0 * seen.samples, csi=0 * seen.csi)
    loud = dataclasses.replace(seen, samples=1e30 * seen.samples)
    for receiver in link.receivers:
        for observation in (seen, silent, loud):
            prior = rng.normal(0, 9, link.codewords * 648)
            assert np.isfinite(
                detector_llr(link, observation, prior, receiver, "float", 20)
            ).all(), receiver
    for point in trx.simulate(link, 30, receiver=["ep", "gmp-ep-vmp"], frames=1).points:
        assert np.isfinite([point.channel_nmse_db, point.channel_crlb_db]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alpha": 0}, "alpha must be above 0 and at most 1"),
        ({"alpha": 1.25}, "alpha must be above 0 and at most 1"),
        ({"subcarriers": 15}, "subcarriers must be between 16 and 1024"),
        ({"group": 17}, "group must be between 1 and 16"),
        ({"active": 5}, "active must be between 1 and group"),
        ({"truncation": -1}, "truncation must be between 0 and 64"),
        ({"data_symbols": 0}, "data_symbols must be between"),
        ({"code": "wifi-648-1/2:shorten=324"}, "shorten must be between 0 and 323"),
    ],
)
def test_impossible_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        trx.Sefdm(**options)


def test_a_dense_receiver_is_refused_before_any_frame():
    with pytest.raises(ValueError, match=r"mmse .* up to 512 subcarriers, not 640"):
        trx.simulate(trx.Sefdm(subcarriers=640), 5, receiver=["ep", "mmse"], frames=10**9)


def test_a_shortened_codeword_is_one_of_the_whole_code(rng):
    whole, short = (trx.LdpcCode.load(f"wifi-648-1/2{tail}") for tail in ("", ":shorten=24"))
    bits = random_bits(rng, 3, 300)
    assert (whole.encode(np.pad(bits, [(0, 0), (24, 0)]))[:, 24:] == short.encode(bits)).all()


def frame_errors(receiver, ebn0_db, frames, subcarriers=16, **options):
    link = trx.Sefdm(subcarriers=subcarriers)
    points = trx.simulate(link, ebn0_db, receiver=receiver, frames=frames, **options).points
    print([(p.receiver, p.arith, p.ebn0_db, p.frame_errors, p.frames) for p in points])
    return max(point.frame_errors for point in points)


@pytest.mark.parametrize("frames", [60, pytest.param(1000, marks=slow)])
@pytest.mark.parametrize(
    ("receiver", "ebn0_db", "subcarriers"),
    [
        ("ep", 5.7, 16),
        ("gmp-ep-vmp", 6.7, 16),
        ("gmp-ep", 5.8, 16),
        ("dense-ep", 5.4, 16),
        ("ep", 6.9, 256),
    ],
)
def test_the_waterfall(receiver, ebn0_db, subcarriers, frames):
    assert frame_errors(receiver, ebn0_db, frames, subcarriers, rule="sum-product") <= frames / 10


@slow
@pytest.mark.parametrize("rule", ["sum-product", "min-sum"])
def test_no_floor(rule):
    assert frame_errors("ep", 20, 5000, arith=["float", "fixed"], rule=rule) <= 5


@pytest.mark.parametrize(
    ("options", "receiver", "frames"),
    [
        ({"subcarriers": 256}, "ep", 200),
        ({"order": 16}, "ep", 100),
        ({"alpha": 0.6}, "dense-ep", 20),
    ],
    ids=str,
)
def test_errors_do_not_come_back_as_the_noise_falls(options, receiver, frames):
    link = trx.Sefdm(**options)
    results = trx.simulate(link, 30, receiver=receiver, arith=["float", "fixed"], frames=frames)
    assert [point.frame_errors for point in results.points] == [0, 0]


@slow
def test_the_fixed_point_loss():
    results = trx.simulate(trx.Sefdm(), [5.5, 5.8], arith=["float", "fixed"], frames=8000)
    (loss,) = [loss for loss in results.losses() if loss.fer == 1e-2]
    print(loss, [(p.ebn0_db, p.arith, p.frame_errors) for p in results.points])
    assert loss.loss_high_db <= 0.15
