import pickle
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import sparse

import turborx as trx
from helpers import random_bits
from turborx.codes import BaseMatrix, builtin_names
from turborx.codes.names import builtin_files


def gf2_rank(matrix):
    pivots = {}
    for row in matrix:
        value = int("".join(map(str, row)), 2)
        while value and value.bit_length() in pivots:
            value ^= pivots[value.bit_length()]
        if value:
            pivots[value.bit_length()] = value
    return len(pivots)


def assert_encodes(code, bits):
    words = code.encode(bits)
    assert not (code.parity_check.astype(int) @ words.T % 2).any()
    assert (words[:, code.information_positions] == bits).all()


def has_four_cycles(code):
    h = code.parity_check.astype(int)
    return sparse.triu(h @ h.T, 1).max() > 1


@given(
    arrays(
        np.uint8,
        array_shapes(min_dims=2, max_dims=2, max_side=14),
        elements=st.integers(0, 1),
        fill=st.nothing(),
    )
)
def test_any_matrix_gives_a_code_of_the_right_dimension_or_an_error(matrix):
    k = matrix.shape[1] - gf2_rank(matrix)
    if k == 0 or not matrix.any():
        with pytest.raises(ValueError, match=r"no information|ones"):
            trx.LdpcCode(matrix)
        return
    code = trx.LdpcCode(matrix)
    assert code.k == k
    assert_encodes(code, np.eye(k))


def test_a_dense_matrix_with_redundant_rows(rng):
    matrix = rng.integers(0, 2, (150, 400))
    matrix = np.vstack([matrix, matrix[:30] ^ matrix[30:60], np.zeros((1, 400), int)])
    code = trx.LdpcCode(matrix)
    assert code.k == 400 - gf2_rank(matrix)
    assert_encodes(code, random_bits(rng, 131, code.k))


@pytest.mark.parametrize("name", builtin_names())
def test_builtin_codes_are_what_their_names_say(name, rng):
    code = trx.LdpcCode.load(name)
    n, top, bottom = map(int, re.findall(r"\d+", name))
    assert (code.n, code.k) == (n, n * top // bottom)
    assert (code.information_positions == np.arange(code.k)).all()
    assert_encodes(code, random_bits(rng, 3, code.k))


def test_all_twelve_wifi_codes_are_built_in():
    wanted = {f"wifi-{n}-{r}" for n in (648, 1296, 1944) for r in ("1/2", "2/3", "3/4", "5/6")}
    assert wanted <= set(builtin_names())


@pytest.mark.parametrize("name", [name for name in builtin_names() if name.startswith("qc")])
def test_stored_codes_are_what_the_constructor_gives(name):
    n, k, z, seed = map(int, re.findall(r"\d+", builtin_files()[name].read_text().split("\n")[0]))
    code = trx.LdpcCode.load(name)
    assert code == trx.LdpcCode.construct(n, k, z=z, seed=seed)
    assert not has_four_cycles(code)


@pytest.mark.parametrize(("n", "k"), [(576, 288), (1200, 900), (4000, 1000)])
def test_the_constructor_chooses_a_lifting_and_follows_its_seed(n, k):
    code = trx.LdpcCode.construct(n, k, seed=5)
    assert (code.n, code.k) == (n, k)
    assert not has_four_cycles(code)
    assert code != trx.LdpcCode.construct(n, k, seed=6)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: trx.LdpcCode([[1, 2, 0]]), "only 0 and 1"),
        (lambda: trx.LdpcCode([[1, np.nan, 0]]), "only 0 and 1"),
        (lambda: trx.LdpcCode([1, 1, 0]), "two dimensions"),
        (lambda: trx.LdpcCode(sparse.coo_array((2, 10**9))), "outside the limits"),
        (lambda: trx.LdpcCode.load("wifi-1944-1/3"), "did you mean 'wifi-1944-"),
        (lambda: trx.LdpcCode.load("wifi-1944-0.5"), "did you mean 'wifi-1944-"),
        (lambda: BaseMatrix([[0, 1, 4]], 4), "shifts must be whole numbers from -1 to 3"),
        (lambda: trx.LdpcCode.load("missing.alist"), "cannot read missing.alist"),
        (lambda: trx.LdpcCode.construct(1009, 500), "share no factor"),
        (lambda: trx.LdpcCode.construct(96, 48, z=2), "without 4-cycles"),
        (
            lambda: trx.LdpcCode([[1, 1, 0]]).encode([[1, 0, 1]]),
            r"bits must have shape \(frames, 2\)",
        ),
        (lambda: trx.LdpcCode([[1, 1, 0]]).encode([[1, -1]]), "only 0 and 1"),
    ],
)
def test_bad_codes_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_codes_and_links_survive_pickling():
    link = trx.OfdmIm(code="wifi-648-1/2", active=1)
    copy = pickle.loads(pickle.dumps(link))
    assert copy == link
    assert copy.code.name == "wifi-648-1/2"
