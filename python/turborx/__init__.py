"""Iterative message-passing receivers, in floating and bit-accurate fixed point."""

from turborx import kernels
from turborx._version import __version__
from turborx.codes import LdpcCode
from turborx.formats import Formats
from turborx.lines import valse
from turborx.links import Awgn, Ftn, Observation, OfdmIm, Satellite, Sefdm, Underwater
from turborx.results import Results
from turborx.scenario import run_scenario
from turborx.simulation import Interrupted, Stopped, simulate
from turborx.stored import StoredResults, read_results
from turborx.transfer import ExitChart, exit_chart
from turborx.volterra import VolterraKernels
from turborx.wordlength import WordLengths, find_word_lengths

__all__ = [
    "Awgn",
    "ExitChart",
    "Formats",
    "Ftn",
    "Interrupted",
    "LdpcCode",
    "Observation",
    "OfdmIm",
    "Results",
    "Satellite",
    "Sefdm",
    "Stopped",
    "StoredResults",
    "Underwater",
    "VolterraKernels",
    "WordLengths",
    "__version__",
    "exit_chart",
    "find_word_lengths",
    "kernels",
    "read_results",
    "run_scenario",
    "simulate",
    "valse",
]
