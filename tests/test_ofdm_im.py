import dataclasses

import numpy as np
import pytest
from scipy import stats

import turborx as trx
from helpers import FALSE_ALARM, complex_normal, random_bits, send, short_link

THESIS = ["gamp-wiener", "gamp-dct", "bpmf-s", "bpmf-p"]
TRACKERS = ["ep", *THESIS]
slow = pytest.mark.slow


def convolve(link, sent, taps):
    """Each output sample sees the taps of its own symbol."""
    taps = taps.repeat(link.prefix + link.subcarriers, axis=1)
    padded = np.pad(sent, [(0, 0), (link.taps, 0)])
    return sum(taps[..., d] * np.roll(padded, d, 1)[:, link.taps :] for d in range(link.taps))


def by_symbol(link, samples):
    return samples.reshape(len(samples), link.symbols, -1)


def test_symbols_have_a_prefix_a_pilot_and_three_of_four_subcarriers(rng):
    link = trx.OfdmIm()
    symbols = by_symbol(link, link.transmit(random_bits(rng, 2, link.k)))
    assert symbols.shape == (2, 63, 77)
    assert (symbols[..., :13] == symbols[..., -13:]).all()
    spectrum = np.fft.fft(symbols[..., 13:], norm="ortho") / np.sqrt(64 / 48.25)
    np.testing.assert_allclose(spectrum[..., 0], 1, atol=1e-5)
    subblocks = np.sort(abs(spectrum[..., 4:].reshape(-1, 4)))
    np.testing.assert_allclose(subblocks, np.tile([0, 1, 1, 1], (len(subblocks), 1)), atol=1e-5)


@pytest.mark.parametrize("prefix", [13, 2])
def test_the_channel_is_a_convolution_and_a_turn(prefix, isa, rng):
    link = short_link(prefix=prefix)
    sent = link.transmit(random_bits(rng, 3, link.k))
    seen = link.channel(sent, np.inf, seed=2)
    wanted = by_symbol(link, convolve(link, sent, seen.csi))[..., prefix:] * np.exp(1j * seen.phase)
    np.testing.assert_allclose(by_symbol(link, seen.samples)[..., prefix:], wanted, atol=1e-5)


def test_taps_and_phase_have_the_stated_statistics():
    link = short_link()
    _, seen = send(link, 1000, 7)
    steps = np.angle(np.exp(1j * np.diff(seen.phase.reshape(1000, -1), append=0)))
    steps = by_symbol(link, steps) / np.radians(3)
    for normal in (
        seen.csi.view(np.float32) * 20**0.5,
        steps[..., :-1],
        steps[:, :-1, -1] / 14**0.5,
    ):
        assert stats.kstest(normal.ravel(), "norm").pvalue > FALSE_ALARM
    assert stats.kstest(seen.phase[:, 0, 0] / (2 * np.pi) % 1, "uniform").pvalue > FALSE_ALARM
    assert abs(np.mean(seen.csi[:, 1:] * seen.csi[:, :-1].conj())) < 0.4 / np.sqrt(100_000)
    assert not send(short_link(phase="restart"), 3, 7)[1].phase[..., 0].any()


@pytest.mark.parametrize("arith", ["float", "fixed"])
@pytest.mark.parametrize("scale", [1, 3000, 1e-4])
def test_a_users_own_channel_at_any_scale(scale, arith, rng):
    link = short_link()
    bits = random_bits(rng, 20, link.k)
    taps = complex_normal(rng, 20, link.symbols, 10) * np.sqrt(0.3 * 0.7 ** np.arange(10))
    faded = convolve(link, link.transmit(bits), taps)
    phase = 2 + np.cumsum(rng.normal(0, np.radians(3), faded.shape), axis=1)
    received = faded * np.exp(1j * phase) + 0.3 * complex_normal(rng, *faded.shape)
    seen = trx.Observation(samples=scale * received, noise_var=(0.3 * scale) ** 2, csi=scale * taps)
    assert (link.receive(seen, arith=arith).bits == bits).all()


@pytest.mark.parametrize("arith", ["float", "fixed"])
@pytest.mark.parametrize("phase", ["continuous", "restart"])
def test_tracking_beats_a_common_phase(phase, arith):
    link = short_link(phase=phase, code="wifi-1944-5/6")
    _, seen = send(link, 40, 9.5)

    def error(receiver):
        estimate = link.receive(seen, receiver, arith).phase
        return np.median(abs(np.angle(np.exp(1j * (estimate - seen.phase)))))

    common = error("untracked")
    assert error("genie") < 1e-3
    assert error("ep") < 0.65 * common
    for receiver in THESIS:
        assert error(receiver) < 0.9 * common, receiver


@pytest.mark.parametrize("arith", ["float", "fixed"])
@pytest.mark.parametrize("receiver", TRACKERS)
def test_the_decoder_repairs_symbols_that_acquisition_turned(receiver, arith):
    """Turning a symbol's data but not its pilot makes acquisition confidently wrong."""
    link = trx.OfdmIm(phase_noise_deg=1)
    bits, seen = send(link, 6, 8.5)
    symbols = by_symbol(link, seen.samples).copy()
    slipped = slice(4, None, 21)
    spectrum = np.fft.fft(symbols[:, slipped, 13:])
    spectrum[..., 1:] *= 1j
    symbols[:, slipped, 13:] = np.fft.ifft(spectrum)
    seen = dataclasses.replace(seen, samples=symbols.reshape(6, -1))
    assert not link.receive(seen, "untracked", arith).ok.any()
    assert (link.receive(seen, receiver, arith).bits == bits).all()


@pytest.mark.parametrize("arith", ["float", "fixed"])
@pytest.mark.parametrize(
    "options",
    [
        {"active": 1},
        {"active": 4},
        {"order": 2, "active": 2},
        {"order": 8, "phase_noise_deg": 1},
        {"order": 16, "group": 6, "active": 3, "phase_noise_deg": 1},
        {"order": 64, "group": 1, "active": 1, "phase_noise_deg": 0.3},
        {"order": 256, "group": 2, "active": 1, "phase_noise_deg": 0},
        {"group": 16, "active": 13},
        {"group": 64, "active": 1},
        {"subcarriers": 8, "prefix": 2, "taps": 3},
        {"subcarriers": 512, "phase_noise_deg": 0.5},
        {"prefix": 0, "taps": 1},
        {"phase": "restart"},
    ],
    ids=str,
)
def test_other_numerologies_decode(options, arith):
    link = short_link(**options)
    bits, seen = send(link, 8, 20)
    for receiver in ("ep", "gamp-wiener", "bpmf-p", "genie"):
        assert (link.receive(seen, receiver, arith).bits == bits).all(), receiver


@pytest.mark.parametrize("frames", [128, pytest.param(1000, marks=slow)])
@pytest.mark.parametrize(
    ("receiver", "ebn0_db"), [("genie", 6.2), ("ep", 6.5), *((name, 7.8) for name in THESIS)]
)
def test_thresholds_with_sum_product(receiver, ebn0_db, frames):
    results = trx.simulate(
        trx.OfdmIm(), ebn0_db, receiver=receiver, rule="sum-product", frames=frames
    )
    assert results.points[0].fer <= 0.1


@pytest.mark.parametrize(("arith", "receiver"), [("float", "ep"), ("fixed", "genie")])
@pytest.mark.parametrize(
    "options",
    [
        {"order": 256, "active": 4, "phase_noise_deg": 0},
        {"order": 64, "active": 1, "phase_noise_deg": 0.2},
    ],
    ids=str,
)
def test_dense_constellations_lose_no_frame_without_noise(options, arith, receiver):
    link = trx.OfdmIm(code="wifi-1944-5/6", **options)
    assert trx.simulate(link, np.inf, receiver=receiver, arith=arith, frames=200).points[0].fer == 0


def test_saturation_counts_explain_a_fixed_point_floor():
    """The case in docs/fixed-point.md: strong subcarriers at the highest precision."""
    link = trx.OfdmIm(code="wifi-1944-5/6", order=64, active=1, phase_noise_deg=0.2)
    default, shorter = (
        trx.simulate(link, np.inf, arith="fixed", formats=formats, frames=400).points[0]
        for formats in (None, trx.Formats({"link.precision": (15, 7)}))
    )
    assert default.saturations["ep.precision"] > 100 * shorter.saturations["ep.precision"]
    assert shorter.frame_errors == 0


def test_nothing_decodes_at_the_coded_modulation_limit():
    assert trx.simulate(trx.OfdmIm(), 4.4, receiver="genie", frames=16, outer=3).points[0].fer == 1


@slow
def test_ep_has_no_floor():
    results = trx.simulate(trx.OfdmIm(), [8, 20], arith=["float", "fixed"], frames=5000)
    assert max(point.fer for point in results.points) <= 1e-3


@slow
@pytest.mark.parametrize(("receiver", "first_db"), [("ep", 6.3), ("gamp-wiener", 6.7)])
def test_fixed_point_loss(receiver, first_db):
    def run(**options):
        # A loss needs 10 errors past the crossing, and 0.2 dB can take the FER down tenfold.
        levels = first_db + 0.1 * np.arange(5)
        return trx.simulate(trx.OfdmIm(), levels, receiver=receiver, frames=6000, **options)

    def loss(results):
        found = next(loss for loss in results.losses() if loss.fer == 1e-2)
        print(receiver, found)
        return found.loss_high_db

    results = run(arith=["float", "fixed"])
    assert loss(results) <= 0.1
    points = (*results.curves()[receiver, "fixed"], *run(rule="sum-product").points)
    assert loss(dataclasses.replace(results, points=points)) <= 0.35
