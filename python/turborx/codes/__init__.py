"""LDPC codes: matrices, their files, and the built-in ones."""

from turborx.codes.code import Decoded, LdpcCode, builtin_names
from turborx.codes.quasi_cyclic import BaseMatrix

__all__ = ["BaseMatrix", "Decoded", "LdpcCode", "builtin_names"]
