"""Iterative message-passing receivers, in floating and bit-accurate fixed point."""

from turborx import kernels
from turborx._version import __version__
from turborx.codes import LdpcCode
from turborx.formats import Formats
from turborx.lines import valse
from turborx.links import Awgn, Ftn, Observation, OfdmIm, Satellite, Sefdm, Underwater
from turborx.results import Results
from turborx.simulation import Interrupted, simulate
from turborx.transfer import ExitChart, exit_chart
from turborx.volterra import VolterraKernels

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
    "Underwater",
    "VolterraKernels",
    "__version__",
    "exit_chart",
    "kernels",
    "simulate",
    "valse",
]
