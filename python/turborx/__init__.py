"""Iterative message-passing receivers, in floating and bit-accurate fixed point."""

from turborx import kernels
from turborx._version import __version__
from turborx.codes import LdpcCode
from turborx.formats import Formats
from turborx.links import Awgn, Observation, OfdmIm
from turborx.results import Results
from turborx.simulation import Interrupted, simulate

__all__ = [
    "Awgn",
    "Formats",
    "Interrupted",
    "LdpcCode",
    "Observation",
    "OfdmIm",
    "Results",
    "__version__",
    "kernels",
    "simulate",
]
