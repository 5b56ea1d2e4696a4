"""The files that the manual supposes its reader to have."""

import re
import shutil

import numpy as np
import scipy.io

import turborx as trx
from helpers import complex_normal
from manual import ROOT
from turborx import acoustic

REPORT = b"%PDF-1.4\n" + bytes(range(100))


def provide_files(page, folder):
    """Fills `folder` with the examples, and with each of the user's files that `page` names."""
    leftovers = shutil.ignore_patterns("*.csv", "*.png")
    shutil.copytree(ROOT / "examples", folder / "examples", ignore=leftovers, dirs_exist_ok=True)
    for name in _WRITERS.keys() & re.findall(r"[\w-]+\.\w+", page.read_text()):
        _WRITERS[name](folder / name)


def _code():
    return trx.LdpcCode.load("wifi-648-1/2")


def _amplifier(path):
    sent = complex_normal(np.random.default_rng(0), 2000)
    received = trx.VolterraKernels.load().apply(sent / 2)
    table = np.column_stack([sent.real, sent.imag, received.real, received.imag])
    np.savetxt(path, table, delimiter=",", header="i_in,q_in,i_out,q_out", comments="")


def _other_machines_results(path):
    trx.run_scenario(ROOT / "examples/awgn.toml", out=str(path), seed=1, frames=2, progress=False)


_WRITERS = {
    "amplifier.csv": _amplifier,
    "harbour.npy": lambda path: np.save(
        path, [[1, 0, 0, 0.5j, 0, -0.2], [0.8, 0, 0.4, 0, 0, 0.3j]]
    ),
    "hydrophone.wav": lambda path: acoustic.send(REPORT, path),
    "mine.alist": lambda path: _code().save(path),
    "mine.mat": lambda path: scipy.io.savemat(path, {"H": _code().parity_check.toarray()}),
    "my-transponder.csv": lambda path: path.write_text("h0,1,0\nh1,0.1,0.05\nh001,-0.1,0.02\n"),
    "my.alist": lambda path: _code().save(path),
    "my.toml": lambda path: trx.Formats({"link.adc": (10, 6)}).save(path),
    "notes.txt": lambda path: path.write_text("All well at 80 m.\n"),
    "oscillator.csv": lambda path: path.write_text(
        "1000,-80\n10000,-85\n100000,-100\n1000000,-120\n10000000,-140\n"
    ),
    "other-machine.csv": _other_machines_results,
    "report.pdf": lambda path: path.write_bytes(REPORT),
}
