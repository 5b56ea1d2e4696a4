"""Draws an EXIT chart."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from turborx._plots import save_or_show, series_style
from turborx._text import PathLike

if TYPE_CHECKING:
    from turborx.transfer import ExitChart


def plot(chart: "ExitChart", path: PathLike | None) -> Figure:
    return save_or_show(lambda figure: _draw(chart, figure), path)


def _draw(chart: "ExitChart", figure: Figure) -> Figure:
    figure.set_size_inches(7.5, 7.2)
    figure.subplots_adjust(left=0.1, right=0.97, top=0.87, bottom=0.08)
    axes = figure.subplots()
    detector, decoder = np.array(chart.detector).T, np.array(chart.decoder).T
    axes.plot(*detector, label=f"detector, {chart.receiver}", **series_style(0))
    axes.plot(*decoder[::-1], "--", fillstyle="none", label="decoder", **series_style(1))
    corners, prior = [(0.0, 0.0)], 0.0
    for step in chart.trajectory:
        corners += [(prior, step.detector), (step.decoder, step.detector)]
        prior = step.decoder
    decoded = f"{chart.trajectory[-1].decoded} of {chart.frames} frames decoded"
    axes.plot(*np.array(corners).T, "k-", linewidth=1, label=f"trajectory, {decoded}")
    axes.set(
        xlabel="Information from the decoder to the detector (bits)",
        ylabel="Information from the detector to the decoder (bits)",
        xlim=(-0.02, 1.02),
        ylim=(0, 1.02),
    )
    axes.grid(alpha=0.4)
    axes.legend(loc="lower right")
    title = "\n".join(textwrap.fill(line, 100) for line in chart._describe())
    figure.suptitle(title, fontsize="small", parse_math=False)
    return figure
