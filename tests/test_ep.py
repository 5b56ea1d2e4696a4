import itertools

import numpy as np
import pytest
from scipy.special import logsumexp

from helpers import complex_normal
from turborx.kernels import Alphabet, ep

QPSK = Alphabet.qam(4).modes[0]
PSK8 = Alphabet.qam(8).modes[0]
ALPHABETS = {
    **{f"order {order}": Alphabet.qam(order) for order in (2, 4, 8, 16, 32, 64, 256)},
    **{
        f"im {sizes}": Alphabet.index_modulation(*sizes)
        for sizes in [(4, 4, 3), (4, 4, 1), (2, 4, 2), (16, 3, 2), (8, 5, 2), (2, 8, 5)]
    },
    "dual-mode": Alphabet([0.6 * QPSK, 1.3 * PSK8], [[0, 1], [1, 0]]),
}
TOLERANCES = {"double": 1e-9, "float": 1e-4}


def enumerate_alphabet(alphabet):
    """Each label's bits, symbols, and point numbers (-1 if idle), by the documented rule."""
    labels = np.array(list(itertools.product((0, 1), repeat=alphabet.bits)))
    starts = np.cumsum([0, *map(len, alphabet.modes)])
    numbers = np.full((len(labels), alphabet.slots), -1)
    for row, label in zip(numbers, labels, strict=True):
        bits = iter(label)

        def take(choices, bits=bits):
            return int("0" + "".join(map(str, itertools.islice(bits, int(np.log2(choices))))), 2)

        for slot, mode in enumerate(alphabet.patterns[take(len(alphabet.patterns))]):
            if mode >= 0:
                row[slot] = starts[mode] + take(len(alphabet.modes[mode]))
    return labels, np.concatenate([*alphabet.modes, [0]])[numbers], numbers


def brute_force(labels, symbols, log_likelihood, prior):
    joint = log_likelihood - prior @ labels.T
    evidence = logsumexp(joint, axis=1)
    weights = np.exp(joint - evidence[:, None])
    mean = weights @ symbols
    llr = [logsumexp(joint[:, bit == 0], 1) - logsumexp(joint[:, bit == 1], 1) for bit in labels.T]
    return {
        "extrinsic": np.transpose(llr) - prior,
        "mean": mean,
        "variance": weights @ abs(symbols) ** 2 - abs(mean) ** 2,
        "log_evidence": evidence,
    }


def gaussian_case(alphabet, rng):
    """Inputs that the default formats hold exactly, and the answers."""
    labels, symbols, _ = enumerate_alphabet(alphabet)
    sent = symbols[rng.integers(len(symbols), size=37)]
    precision = rng.integers(0, 200, sent.shape) / 16
    precision[0] = 0
    weighted = np.round(16 * (precision * sent + precision**0.5 * complex_normal(rng, *sent.shape)))
    weighted /= 16
    prior = rng.integers(-12, 13, (len(sent), alphabet.bits)) / 4
    logs = 2 * (weighted @ symbols.conj().T).real - precision @ abs(symbols.T) ** 2
    return weighted, precision, prior, brute_force(labels, symbols, logs, prior)


@pytest.mark.parametrize("name", ALPHABETS)
def test_mapping_follows_the_documented_rule(name):
    labels, symbols, _ = enumerate_alphabet(ALPHABETS[name])
    np.testing.assert_allclose(ALPHABETS[name].map(labels), symbols, atol=1e-7)
    assert len(np.unique(symbols, axis=0)) == len(symbols)


@pytest.mark.parametrize("order", [2, 4, 8, 16, 32, 64, 128, 256])
def test_constellations_have_unit_energy_symmetry_and_gray_labels(order):
    points = Alphabet.qam(order).modes[0]
    assert np.mean(abs(points) ** 2) == pytest.approx(1)
    turned = points * np.exp(2j * np.pi / (order if order <= 8 else 4))
    assert abs(turned[:, None] - points).min(axis=1).max() < 1e-12
    distances = abs(points[:, None] - points) + 9 * np.eye(order)
    flips = [
        (a ^ b).bit_count() for a, b in np.argwhere(distances < distances.min() + 1e-9).tolist()
    ]
    assert np.mean(flips) < 1.2 if order in (32, 128) else max(flips) == 1


def test_index_bits_name_the_active_or_the_idle_subcarrier():
    assert (Alphabet.index_modulation(4, 4, 1).patterns == np.eye(4) - 1).all()
    assert (Alphabet.index_modulation(4, 4, 3).patterns == -np.eye(4)).all()


@pytest.mark.parametrize("arith", TOLERANCES)
@pytest.mark.parametrize("name", ALPHABETS)
def test_floats_match_enumeration(name, arith, isa, rng):
    weighted, precision, prior, wanted = gaussian_case(ALPHABETS[name], rng)
    out = ep(ALPHABETS[name], weighted, precision, prior=prior, arith=arith)
    for field, values in wanted.items():
        np.testing.assert_allclose(getattr(out, field), values, atol=TOLERANCES[arith], rtol=0)


@pytest.mark.parametrize("name", ALPHABETS)
def test_fixed_point_matches_enumeration_to_its_resolution(name, isa, rng):
    weighted, precision, prior, wanted = gaussian_case(ALPHABETS[name], rng)
    out = ep(ALPHABETS[name], weighted, precision, prior=prior, arith="fixed")
    # A metric is good to 1/32, a subblock adds up to ten of them, and an LLR is good to 1/8.
    np.testing.assert_allclose(out.extrinsic, wanted["extrinsic"].clip(-16, 15.75), atol=0.3)
    np.testing.assert_allclose(out.log_evidence, wanted["log_evidence"], atol=0.2)
    np.testing.assert_allclose(out.mean, wanted["mean"], atol=0.05)
    np.testing.assert_allclose(out.variance, wanted["variance"], atol=0.05)


@pytest.mark.parametrize("name", ["order 16", "im (4, 4, 3)", "dual-mode"])
def test_point_likelihoods_match_enumeration(name, rng):
    alphabet = ALPHABETS[name]
    labels, symbols, numbers = enumerate_alphabet(alphabet)
    logs = rng.normal(0, 3, (9, alphabet.slots, sum(map(len, alphabet.modes))))
    prior = rng.normal(0, 2, (9, alphabet.bits))
    with_idle = np.pad(logs, [(0, 0), (0, 0), (0, 1)])
    totals = with_idle[:, np.arange(alphabet.slots), numbers].sum(axis=2)
    out = ep(alphabet, log_likelihood=logs, prior=prior, arith="double")
    for field, values in brute_force(labels, symbols, totals, prior).items():
        np.testing.assert_allclose(getattr(out, field), values, atol=1e-9)


def test_the_quotient_times_the_message_is_the_capped_posterior(rng):
    alphabet = ALPHABETS["im (4, 4, 3)"]
    weighted, precision, prior, _ = gaussian_case(alphabet, rng)
    out = ep(alphabet, weighted, precision, prior=prior, cap=0.6, arith="double")
    assert 0 < np.mean(out.variance * precision > 0.6) < 1
    variance = out.divided_variance / (1 + out.divided_variance * precision)
    mean = (out.divided_mean + out.divided_variance * weighted) / (
        1 + out.divided_variance * precision
    )
    np.testing.assert_allclose(variance, np.minimum(out.variance, 0.6 / (precision + 1e-300)))
    np.testing.assert_allclose(mean, out.mean, atol=1e-12)

    for arith, tolerance in [("double", 1e-12), ("fixed", 0.05)]:
        damped = ep(
            alphabet,
            weighted,
            precision,
            prior=prior,
            cap=0.6,
            damping=0.25,
            previous=(1j, 2),
            arith=arith,
        )
        np.testing.assert_allclose(
            damped.divided_mean, out.divided_mean / 4 + 0.75j, atol=tolerance
        )
        np.testing.assert_allclose(
            damped.divided_variance, out.divided_variance / 4 + 1.5, atol=tolerance
        )


def test_an_impossible_point_loses_to_any_possible_one():
    out = ep(Alphabet.qam(4), log_likelihood=[[[-np.inf, -2e4, -np.inf, -np.inf]]])
    np.testing.assert_allclose(out.mean, [[QPSK[1]]], atol=1e-6)


def test_infinite_priors_are_known_bits():
    out = ep(Alphabet.qam(4), [[0.5 + 0.25j]], 1.0, prior=[[-np.inf, np.inf]])
    np.testing.assert_allclose(out.mean, [[(-1 + 1j) / np.sqrt(2)]], atol=1e-6)
    np.testing.assert_allclose(out.extrinsic, np.sqrt(8) * np.array([[0.5, 0.25]]), atol=2e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Alphabet.index_modulation(4, 4, 5), r"active must be between 1 and group \(4\)"),
        (lambda: Alphabet.index_modulation(4, 64, 32), "more than 16 index bits"),
        (lambda: Alphabet.qam(6), "order must be a power of two"),
        (lambda: Alphabet([QPSK], [[0], [0], [0]]), "power of two"),
        (lambda: Alphabet([QPSK], [[0, 0], [0, -1]]), "same number of bits"),
        (lambda: Alphabet([QPSK], [[1]]), "indices into modes"),
        (lambda: ep(Alphabet.qam(4), [[1, 1]], 1), "weighted_mean must have shape"),
        (lambda: ep(Alphabet.qam(4), [[1]], -1), "precision must not be negative"),
        (lambda: ep(Alphabet.qam(4), [[np.nan]], 1), "weighted_mean contains NaN"),
        (lambda: ep(Alphabet.qam(4), [[1]], 1, prior=[1, 2, 3]), "prior has shape"),
        (lambda: ep(Alphabet.qam(4), [[1]]), "give weighted_mean and precision"),
        (lambda: ep(Alphabet.qam(4), [[1]], 1, cap=1), "cap must be"),
        (lambda: ep(Alphabet([3 * QPSK], [[0]]), [[1]], 1, arith="fixed"), "ep.point has too few"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
