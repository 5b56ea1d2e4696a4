import contextlib
import hashlib
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import turborx as trx
from helpers import alist_text

H = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 0, 0, 0, 1]])
ALIST = alist_text(H)
QC = "3 2 3\n\n0 1 -1\n2 -1 0\n"


def load(folder, content):
    path = folder / "matrix.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return trx.LdpcCode.load(path)


def with_line(text, number, line):
    lines = text.split("\n")
    lines[number - 1] = line
    return "\n".join(lines)


@pytest.mark.parametrize(
    "content",
    [
        ALIST,
        alist_text(H, padded=False),
        alist_text(H.T),
        "# a comment\n\n" + ALIST.replace("\n", " \r\n").rstrip(),
        ALIST.replace(" ", "\t").replace("\n", "\r"),
        ALIST.replace(" ", ";"),
        ALIST.replace(" ", "\u00a0"),
        ALIST.encode("utf-8-sig"),
        ALIST.encode("utf-16"),
        ALIST.encode("utf-16-be"),
        ("% café\n" + ALIST).encode("cp1252"),
    ],
)
def test_an_alist_reads_the_same_however_it_was_saved(content, tmp_path):
    assert (load(tmp_path, content).parity_check.toarray() == H).all()


@pytest.mark.parametrize("content", [QC, QC + "\n1 1 1\n", QC.replace("-", "\u2212")])
def test_a_shift_moves_the_ones_to_the_right(content, tmp_path):
    eye, zero = np.eye(3), np.zeros((3, 3))
    wanted = np.block([[eye, np.roll(eye, 1, 1), zero], [np.roll(eye, 2, 1), zero, eye]])
    assert (load(tmp_path, content).parity_check.toarray() == wanted).all()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "not a text file"),
        ("7\n" + ALIST, "line 1: expected 'columns rows'"),
        (ALIST[:20], "ends after 6 of its 10 weights"),
        (ALIST[:-9], "ends after 19 of its 22 nonzero positions"),
        (ALIST + "3\n", "line 15: more than"),
        (with_line(ALIST, 6, "1 x"), "line 6: expected a whole number, but found 'x'"),
        (with_line(ALIST, 6, "1 " + "9" * 40), "line 6: expected a whole number"),
        (with_line(ALIST, 6, "1 4"), "line 6: a row number must be from 1 to 3, not 4"),
        (with_line(ALIST, 6, "1 1"), "line 6: 1 is listed twice"),
        (with_line(ALIST, 6, "1 2"), "row 2 and column 2 disagree"),
        (with_line(ALIST, 4, "4 4 4"), "line 4: the column weights add up to 11"),
        ("1000000000 500000000\n3 6\n", "outside the limits"),
        ("24 12 1000000000\n", "outside the limits"),
        (with_line(QC, 3, "0 1"), "line 3: expected 3 shifts, but found 2"),
        (with_line(QC, 3, "0 3 -1"), "line 3: a shift must be from -1 to 2, not 3"),
        (with_line(QC, 4, ""), "ends after 3 of its 6 shifts"),
        (QC + "0 1 1\n", "line 5: punctured columns"),
    ],
)
def test_damage_is_named_with_its_file_and_line(content, message, tmp_path):
    with pytest.raises(ValueError, match=f"matrix.txt.*{message}"):
        load(tmp_path, content)


@given(
    st.sampled_from([ALIST, QC]),
    st.integers(0, 120),
    st.integers(0, 4),
    st.text("0123456789 -+\n#.", max_size=6),
)
def test_any_edit_gives_a_working_code_or_a_value_error(tmp_path_factory, text, at, cut, insert):
    code = None
    with contextlib.suppress(ValueError):
        code = load(tmp_path_factory.mktemp("edit"), text[:at] + insert + text[at + cut :])
    if code is not None:
        assert not (code.parity_check @ code.encode(np.eye(code.k)).T % 2).any()


def test_published_matrices_load_exactly(reference_data):
    entries = json.loads((reference_data / "ldpc/matrices.json").read_text())
    assert entries
    for entry in entries:
        code = trx.LdpcCode.load(reference_data / "ldpc" / entry["file"])
        h = code.parity_check
        text = "".join(
            " ".join(map(str, row)) + "\n" for row in np.split(h.indices, h.indptr[1:-1])
        )
        assert (code.n, code.k) == (entry["n"], entry["k"])
        assert hashlib.sha256(text.encode()).hexdigest() == entry["h_sha256"]


def test_a_builtin_code_equals_an_independent_copy(reference_data):
    published = trx.LdpcCode.load(reference_data / "ldpc/WIFI_540_648.alist")
    assert trx.LdpcCode.load("wifi-648-5/6") == published
