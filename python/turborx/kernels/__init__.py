"""The message-passing kernels, each on its own. docs/kernels/ has a page for each.

All take `arith` ("float", "double" or "fixed") and `formats`. In fixed point, inputs are quantised
to their signals' formats, outputs are exact, and `saturations` counts overflows by signal.
"""

from turborx.kernels._alphabet import Alphabet
from turborx.kernels._bpmf import bpmf
from turborx.kernels._ep import ep
from turborx.kernels._gamp import gamp
from turborx.kernels._ldpc import ldpc
from turborx.kernels._volterra import volterra

__all__ = ["Alphabet", "bpmf", "ep", "gamp", "ldpc", "volterra"]
