import operator
from pathlib import Path

import numpy as np
import pytest

import turborx as trx
from helpers import send, short_link, short_satellite

SAMPLE = Path(__file__).with_name("data") / "formats-v1.toml"


def test_the_preset_file_is_the_default():
    path = Path(trx.__file__).with_name("presets") / "default.toml"
    assert trx.Formats.load(path) == trx.Formats()
    assert path.read_text().count("word =") == len(trx.Formats())


def test_no_default_word_is_above_18_bits():
    assert max(f.word for f in trx.Formats().values()) <= 18


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("edit", [str, str.upper, lambda text: text.replace("\n", "\r\n")])
def test_a_version_1_file_changes_only_what_it_names(encoding, edit, tmp_path):
    path = tmp_path / "formats.toml"
    path.write_bytes(edit(SAMPLE.read_text()).encode(encoding))
    changes = {"link.adc": (8, 5), "ldpc.input": (6, 2), "ep.mean": (11, 8), "bpmf.angle": (10, 7)}
    assert trx.Formats.load(path) == trx.Formats(changes) != trx.Formats()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("link.adc = { word = 8 }", "must start with 'version = 1'"),
        ("version = 2", "reads formats version 1, not 2"),
        ("version = 1\npreset = 'tiny'", "unknown preset"),
        ("version = 1\nlink.adc = {", "line 2|end of document"),
        ("version = 1\nldpc.mesage = { word = 6 }", "did you mean 'ldpc.message'"),
        ("version = 1\nlink.adc = { words = 6 }", "did you mean 'word'"),
        ("version = 1\nlink.adc = 6", "must be a table"),
        ("version = 1\nlink.adc = { word = 6.5 }", "must be a whole number"),
        ("version = 1\nlink.adc = { word = 19 }", "link.adc: word must be between 2 and 18"),
        ("version = 1\nlink.adc = { word = 18, fraction = 1 }", "word - fraction must be at most"),
        ("version = 1\nlink.adc = { signed = false }", "always signed"),
        ("version = 1\nldpc.input = { fraction = 3 }", "the same fraction"),
        ("version = 1\nldpc.message = { word = 12 }", "must not exceed"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(text, message, tmp_path):
    path = tmp_path / "formats.toml"
    path.write_text(text)
    with pytest.raises(ValueError, match=f"formats.toml: .*({message})"):
        trx.Formats.load(path)


def test_too_few_whole_bits_saturate_and_are_counted_exactly():
    link = trx.Awgn(code="wifi-648-1/2", modulation="qpsk")
    _, seen = send(link, 5, 3)
    out = link.receive(seen, arith="fixed", formats=trx.Formats({"link.adc": (6, 5)}))
    words = np.floor(seen.samples.view(np.float32).astype(float) * 32 + 0.5)
    assert out.saturations["link.adc"] == np.count_nonzero((words > 31) | (words < -32)) > 0


def test_every_signal_is_used_by_some_receiver():
    ofdm, satellite = short_link(), short_satellite()
    seen = {ofdm: send(ofdm, 24, 4)[1], satellite: send(satellite, 24, 1.5)[1]}
    receivers = [(ofdm, "ep"), (ofdm, "gamp-wiener"), (ofdm, "gamp-dct"), (satellite, "bpmf")]

    def outcomes(formats):
        for link, receiver in receivers:
            out = link.receive(seen[link], receiver, "fixed", formats=formats, outer=3, factor=0.8)
            yield out.bits.tobytes(), out.phase is None or out.phase.tobytes()

    default = list(outcomes(None))
    decoder = ["ldpc.input", "ldpc.message", "ldpc.posterior"]
    for name, (word, fraction, _) in trx.Formats().items():
        cut = min(fraction, 2) if fraction < 8 else fraction - 2
        names = decoder if name in decoder else [name]
        coarse = {n: (trx.Formats()[n].word - cut, fraction - cut) for n in names}
        assert any(map(operator.ne, outcomes(trx.Formats(coarse)), default)), (name, word)
