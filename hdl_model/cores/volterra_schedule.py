"""Deals the volterra kernel's chains to the core's units."""

from turborx import _core

Chain = _core.VolterraChain
# A unit's work for one symbol, a clock at a time: which sum each chain goes to.
Unit = list[tuple[int, Chain]]


def deal(sums: list[list[Chain]], clocks: int) -> list[Unit]:
    """A unit needs a multiplier for each factor of its longest chain, so like goes with like.

    Within a unit, the chains of one sum follow each other.
    """
    work = [(index, chain) for index, chains in enumerate(sums) for chain in chains]
    work.sort(key=lambda item: -len(item[1].factors))
    units = (work[first : first + clocks] for first in range(0, len(work), clocks))
    return [sorted(unit, key=lambda item: item[0]) for unit in units]


def depth_of(unit: Unit) -> int:
    return max(len(chain.factors) for _, chain in unit)
