"""The Python reference against fxpmath, and the C++ kernels against the reference."""

import ast
from pathlib import Path

import numpy as np
import pytest
from fxpmath import Fxp

import turborx as trx
from hardware import CODES, FORMATS, bench_of, core_names
from helpers import random_kernels
from turborx.hdl_model import reference
from turborx.hdl_model.benches.base import mismatches
from turborx.hdl_model.reference import Fixed, Signal, Signals
from turborx.hdl_model.reference import ep as ep_reference
from turborx.hdl_model.reference import ldpc as ldpc_reference
from turborx.hdl_model.reference.arithmetic import Table, reciprocal

SMALL = [
    (word, fraction, signed)
    for word in (2, 4, 5)
    for fraction in (0, 1, 3, 6)
    for signed in (True, False)
]


def every_word(lengths):
    signal = Signal(*lengths)
    return signal.of(np.arange(signal.lowest, signal.highest + 1))


def as_fxp(x, lengths):
    word, fraction, signed = lengths
    return Fxp(x.words, signed, word, fraction, raw=True)


def rounded(exact, lengths):
    word, fraction, signed = lengths
    return Fxp(exact, signed, word, fraction, rounding="nearest_posinf", overflow="saturate").val


@pytest.mark.parametrize("right", [(4, 0, True), (5, 3, True), (3, 4, False)])
@pytest.mark.parametrize("left", [(5, 1, True), (4, 5, True)])
def test_every_operation_on_every_pair_of_words_equals_fxpmath(left, right):
    a, b = every_word(left)[:, None], every_word(right)[None]
    x, y = as_fxp(a, left), as_fxp(b, right)
    for ours, theirs in [(a * b, x * y), (a + b, x + y), (a - b, x - y), (a * a - b, x * x - y)]:
        assert (ours.value == theirs.get_val()).all()
        for lengths in SMALL:
            assert (Signal(*lengths)(ours).words == rounded(theirs.get_val(), lengths)).all()


def test_ties_round_upwards_and_the_most_negative_word_saturates():
    signal = Signal(4, 0, True)
    halves = Fixed(np.array([-5, -3, -1, 1, 3, 5]), 1)
    assert (
        signal(halves).words.tolist()
        == signal.quantise(halves.value).words.tolist()
        == [-2, -1, 0, 1, 2, 3]
    )
    lowest = signal.of([-8])
    assert [signal(x).words[0] for x in (lowest, -lowest, abs(lowest), lowest * lowest)] == [
        -8,
        7,
        7,
        7,
    ]


@pytest.mark.parametrize("lengths", [(4, 0), (5, 3), (3, 6)])
def test_the_cpp_quantiser_and_multiplier_equal_fxpmath(lengths, isa):
    """A Tikhonov chain of one sample leaves 2 r conj(z) / N0 as its message."""
    formats = trx.Formats(
        {"link.sample": (5, 2), "bpmf.correlation": lengths, "bpmf.message": (18, 6)}
    )
    eighths = np.arange(-40, 41) / 8
    r, z = (grid.reshape(-1, 1) for grid in np.meshgrid(eighths, eighths))
    out = trx.kernels.bpmf(r, z, 2.0, step_variance=0, arith="fixed", formats=formats)
    product = rounded(r, (5, 2, True)) * rounded(z, (5, 2, True)) / 16
    assert (out.leaving[:, :1].real * 2 ** lengths[1] == rounded(product, (*lengths, True))).all()


def test_tables_and_the_magnitude_are_as_good_as_documented():
    x = every_word((14, 4, False))[1:]
    table = Table(Signal(14, 4, False), Signal(18, 13, False), reciprocal)
    assert (abs(table(x).value - 1 / x.value) <= 1 / x.value / 256 + 2**-14).all()
    angles = np.exp(1j * np.linspace(0, 2 * np.pi, 999))
    assert abs(Signal(14, 12, True).quantise_complex(angles).magnitude().value - 1).max() < 0.03


def test_the_reference_imports_nothing_but_itself_from_turborx():
    for path in Path(reference.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            names = (
                [alias.name for alias in node.names]
                if isinstance(node, ast.Import)
                else [getattr(node, "module", "")]
            )
            for name in names:
                assert not name.startswith("turborx") or name.startswith(reference.__name__)


def assert_kernel_equals_reference(bench, words):
    stimulus = bench.stimulus(-(-words // bench.words_in_a_block()), seed=1)
    assert mismatches(bench.kernel(stimulus), bench.reference(stimulus)) == {}


@pytest.mark.parametrize("words", [30_000, pytest.param(1_000_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("formats", FORMATS)
@pytest.mark.parametrize("name", [name for name in core_names() if name != "ldpc"])
def test_kernels_equal_the_reference(name, formats, words):
    assert_kernel_equals_reference(bench_of(name, formats), words)


@pytest.mark.parametrize("words", [30_000, pytest.param(1_000_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("formats", FORMATS)
@pytest.mark.parametrize("code", CODES)
def test_the_decoder_equals_the_reference(code, formats, words):
    assert_kernel_equals_reference(bench_of("ldpc", formats, code=code), words)


@pytest.mark.parametrize("name", [name for name in core_names() if name != "ldpc"])
def test_kernels_equal_the_reference_with_the_most_whole_bits(name):
    held = ("ldpc.", "ep.prior", "ep.log_ratio")
    formats = trx.Formats(
        {n: (17 + f.signed, 4) for n, f in trx.Formats().items() if not n.startswith(held)}
    )
    assert_kernel_equals_reference(bench_of(name, formats), 30_000)


@pytest.mark.parametrize("form", ["full", "linearised", "simplified"])
@pytest.mark.parametrize(("memory", "terms", "symbols"), [(0, 2, 5), (3, 44, 21), (8, 24, 6)])
def test_any_volterra_terms_equal_the_reference(memory, terms, symbols, form, isa, rng):
    link = trx.Satellite(kernels=random_kernels(rng, memory, terms), scheme="1+7apsk")
    changes = {"satellite": link, "volterra_clocks": 200}
    assert_kernel_equals_reference(
        bench_of(f"volterra-{form}", changes=changes, symbols=symbols), 500
    )


@pytest.mark.parametrize("flooding", [False, True])
@pytest.mark.parametrize("rule", ["min-sum", "sum-product"])
def test_the_other_rules_and_schedules_on_an_irregular_matrix(rule, flooding, rng):
    matrix = rng.random((30, 60)) < 0.1
    matrix[0], matrix[1] = False, np.arange(60) == 7
    code, signals = trx.LdpcCode(matrix), Signals(FORMATS["wide"])
    llr = signals["ldpc.input"].quantise(rng.normal(3, 3, (40, 60)) * rng.uniform(0.3, 10, (40, 1)))
    check = (
        ldpc_reference.min_sum(signals)
        if rule == "min-sum"
        else ldpc_reference.sum_product(signals)
    )
    wanted = ldpc_reference.ldpc(signals, code.parity_check, llr, check, flooding=flooding)
    schedule = "flooding" if flooding else "layered"
    out = code.decode(
        llr.value, arith="fixed", formats=FORMATS["wide"], rule=rule, schedule=schedule
    )
    assert (out.llr == wanted.llr.value).all()
    assert (out.ok == wanted.ok).all()
    assert (out.iterations == wanted.iterations).all()


def test_dual_mode_and_point_likelihoods(rng):
    modes = [0.6 * trx.kernels.Alphabet.qam(4).modes[0], 1.3 * trx.kernels.Alphabet.qam(8).modes[0]]
    alphabet, signals = trx.kernels.Alphabet(modes, [[0, 1], [1, 0]]), Signals(trx.Formats())
    metrics = signals["ep.metric"].quantise(rng.normal(0, 4, (500, 2, 12)))
    prior = signals["ep.prior"].quantise(rng.normal(0, 3, (500, 6)))
    structure = ep_reference.Structure(modes, alphabet.patterns, split_axes=False)
    wanted = ep_reference.Posterior(signals, structure, metrics, prior)
    out = trx.kernels.ep(alphabet, log_likelihood=metrics.value, prior=prior.value, arith="fixed")
    mean, variance = wanted.moments()
    for got, fixed in [
        (out.extrinsic, wanted.extrinsic()),
        (out.mean, mean),
        (out.variance, variance),
    ]:
        assert (got == fixed.value).all()
