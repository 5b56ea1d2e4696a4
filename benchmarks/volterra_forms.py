"""What each form of the volterra kernel costs, for the built-in terms and for all 44 of memory 3.

    python benchmarks/volterra_forms.py

Times are of `turborx.kernels.volterra` on one thread, so they include moving the arrays in and out.
"""

import time

import numpy as np

import turborx as trx
from turborx import _core
from turborx.kernels._volterra import FORMS
from turborx.volterra.terms import every_term, name_of

FRAMES, SYMBOLS, REPEATS = 8, 2016, 9


def multiplications(kernels: trx.VolterraKernels, form: str, points: int) -> int:
    """Real ones, for one symbol."""
    plan = _core.VolterraPlan(kernels._native(), _core.VolterraForm.__members__[form])
    factors = sum(len(chain.factors) for chains in plan.sums for chain in chains)
    parts = sum(1 + (m.plain != m.conjugated) for m in plan.moments + plan.statistics)
    squares = 0 if form == "full" else 16 * (kernels.memory + 1)
    return 4 * factors + (parts + 1) * points + squares


def nanoseconds(kernels: trx.VolterraKernels, arith: str) -> dict[str, float]:
    """For one symbol. The forms take turns, and each keeps its best time."""
    points, rng = trx.Satellite().alphabet.points, np.random.default_rng(0)
    received = rng.standard_normal((FRAMES, SYMBOLS)) + 0j
    beliefs = rng.dirichlet(np.ones(points.size), received.shape)
    best = dict.fromkeys(FORMS, np.inf)
    for form in FORMS * REPEATS:
        start = time.process_time()
        trx.kernels.volterra(kernels, points, received, beliefs, 5.0, form=form, arith=arith)
        best[form] = min(best[form], (time.process_time() - start) * 1e9 / received.size)
    return best


def main() -> None:
    dense = trx.VolterraKernels({name_of(lags): 0.1 for lags in every_term(3)})
    for kernels in (trx.VolterraKernels.load(), dense):
        times = {arith: nanoseconds(kernels, arith) for arith in ("float", "fixed")}
        for form in FORMS:
            costs = (f"{a} {t[form]:.0f} ns ({t[form] / t['full']:.2f})" for a, t in times.items())
            count = multiplications(kernels, form, trx.Satellite().alphabet.points.size)
            print(f"{kernels.name:9} {form:11} {count:6} multiplications, {', '.join(costs)}")


if __name__ == "__main__":
    main()
