"""The kernels in numpy integers, written from their pages in docs/kernels.

None of this calls the C++ core. Each function takes `Signals` and `Fixed` values, and gives a dict
of `Fixed` values under the names that `turborx.kernels` uses.
"""

from turborx.hdl_model.reference.arithmetic import Complex, Fixed, Signal, Signals

__all__ = ["Complex", "Fixed", "Signal", "Signals"]
