"""5G codes, puncturing and shortening."""

import contextlib
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import turborx as trx
from helpers import random_bits, send, short_link, short_satellite, short_sefdm
from turborx.codes import nr


def test_the_encoder_reproduces_an_independent_one(reference_data):
    with np.load(reference_data / "nr_vectors.npz") as vectors:
        cases = [name.removesuffix("_bits") for name in vectors if name.endswith("_bits")]
        assert len(cases) == 6
        for case in cases:
            code = trx.LdpcCode.load("nr:" + case.replace("k", "k=").replace("_n", ",n="))
            bits, words = (np.atleast_2d(vectors[f"{case}_{x}"]) for x in ("bits", "codeword"))
            assert (code.encode(bits) == words).all()


@pytest.mark.parametrize(("graph", "k", "n", "ones"), [(1, 22, 66, 316), (2, 10, 50, 197)])
def test_every_lifting_size(graph, k, n, ones, rng):
    assert len(nr.LIFTING_SIZES) == 51
    for z in nr.LIFTING_SIZES:
        code = trx.LdpcCode.load(f"nr:bg={graph},z={z}")
        assert (code.k, code.n, code.parity_check.nnz) == (k * z, n * z, ones * z)
        bits = random_bits(rng, 1, code.k)
        sent = code.encode(bits)
        assert (sent[:, : (k - 2) * z] == bits[:, 2 * z :]).all()
        assert not (code.parity_check @ np.hstack([bits[:, : 2 * z], sent]).T % 2).any()


@pytest.mark.parametrize(
    ("k", "n", "graph", "z"),
    [
        (292, 300, 2, 40),
        (293, 300, 1, 14),
        (3824, 5708, 2, 384),
        (3825, 8000, 1, 176),
        (40, 99, 2, 7),
    ],
)
def test_the_graph_and_lifting_size_are_the_standards(k, n, graph, z):
    explicit = trx.LdpcCode.load(f"NR: bg={graph}, z={z}, k={k}, n={n}")
    assert trx.LdpcCode.load(f"nr:k={k},n={n}") == explicit
    assert (explicit.k, explicit.n) == (k, n)


@pytest.mark.parametrize("arith", ["float", "fixed"])
def test_the_decoder_recovers_bits_that_were_never_sent(arith, rng):
    code = trx.LdpcCode.load("nr:k=1000,n=2000")
    bits = random_bits(rng, 20, 1000)
    llr = 3.2 * (1 - 2.0 * code.encode(bits) + rng.normal(0, 0.72, (20, 2000)))
    out = trx.kernels.ldpc(code, llr, arith=arith)
    assert out.ok.all()
    assert (out.bits == bits).all()
    assert out.llr.shape == out.extrinsic.shape == llr.shape


def test_a_link_sends_n_bits_and_agrees_with_the_decoder():
    link = trx.Awgn(code="nr:k=500,n=1000")
    assert link.noise_var(0) == pytest.approx(2)
    bits, seen = send(link, 100, 1.3)
    assert ((link.transmit(bits).real < 0) == link.code.encode(bits)).all()
    direct = link.code.decode(4 * seen.samples.real / seen.noise_var, arith="double")
    out = link.receive(seen, arith="double")
    assert 20 < out.ok.sum() < 100
    assert (out.bits == direct.bits)[out.ok].all()
    assert (out.ok == direct.ok).all()


@pytest.mark.parametrize("make", [short_link, short_satellite, short_sefdm])
def test_turbo_loops_take_a_punctured_code(make):
    link = make(code="nr:k=120,n=250")
    bits, seen = send(link, 30, 12)
    for arith in ("float", "fixed"):
        assert (link.receive(seen, arith=arith).bits == bits).all()
    chart = trx.exit_chart(link, 12, frames=4, points=2, progress=False)
    assert chart.trajectory[-1].decoded == 4


def test_puncturing_and_shortening_any_code(rng):
    whole = trx.LdpcCode.load("wifi-648-1/2")
    bits = random_bits(rng, 3, 300)
    words = whole.encode(np.pad(bits, ((0, 0), (24, 0))))
    code = trx.LdpcCode.load("wifi-648-1/2:puncture=20-29+100-100:shorten=24:puncture=40")
    assert (code.encode(bits) == np.delete(words, [*range(30), 100], 1)[:, :-40]).all()
    assert code == whole.punctured([100, *range(20, 30)]).shortened(24).punctured(40)
    assert pickle.loads(pickle.dumps(code)) == code != whole.shortened(24)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("nr:k=100", "needs k and n, or bg and z"),
        ("nr:k=9000,n=12000", "must be between 1 and 8448"),
        ("nr:k=100,n=99", "n must be between 100 and"),
        ("nr:k=100,n=1000", "n must be between 100 and 820"),
        ("nr:bg=1,z=100", "the nearest is 96"),
        ("nr:bg=3,z=2", "bg must be between 1 and 2"),
        ("nr:k=100,nn=300", "did you mean 'n'"),
        ("nr:k=1,k=2", "k is given twice"),
        ("nr:", "is named like"),
        ("wifi-648-1/2:puncture=325", "puncture must be between 0 and 324"),
        ("wifi-648-1/2:puncture=0-400", "leaves 247 bits to carry 324"),
        ("wifi-648-1/2:puncture=600-999999999", "positions from 0 to 647"),
        ("wifi-648-1/2:punctured=3", "did you mean 'puncture'"),
        ("wifi-648-1/2:z=27", "z is for a file"),
    ],
)
def test_a_bad_name_is_explained(name, message):
    with pytest.raises(ValueError, match=message):
        trx.LdpcCode.load(name)


@given(
    st.integers(0, 400),
    st.integers(0, 900),
    st.sampled_from(["", ",z=", ",bg=", ":shorten=", ":puncture="]),
    st.text("0123456789-+ ", max_size=4),
)
def test_any_name_gives_a_working_code_or_a_value_error(k, n, key, value):
    code = None
    with contextlib.suppress(ValueError):
        code = trx.LdpcCode.load(f"nr:k={k},n={n}{key}{value}")
    if code is not None:
        assert code.encode(np.ones((1, code.k))).shape == (1, code.n)
