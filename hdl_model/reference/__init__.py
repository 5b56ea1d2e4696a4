"""The kernels and two whole receivers in numpy integers, written from their pages in docs.

None of this calls the C++ core. Each kernel takes `Signals` and `Fixed` values, and gives a dict
of `Fixed` values under the names that `turborx.kernels` uses.
"""

from turborx.hdl_model.reference.arithmetic import Complex, Fixed, Signal, Signals

__all__ = ["Complex", "Fixed", "Signal", "Signals"]
