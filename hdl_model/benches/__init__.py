"""A bench for each core: its stimulus, and what the reference and the C++ kernel make of it.

`stream.py` is the cocotb module that plays any of them to the RTL.
"""
