"""Third-order Volterra kernel sets: the built-in one, their files, and fitting them."""

from turborx.volterra.kernel_set import VolterraKernels

__all__ = ["VolterraKernels"]
