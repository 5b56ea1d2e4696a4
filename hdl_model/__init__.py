"""The kernels and two receivers as hardware: a bit-accurate reference, SystemVerilog cores and their benches.

docs/hardware.md is the manual. All but `tools` needs the `hdl` extra.
"""
