"""A recording's channel, SNR and frequency shift over time."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from turborx._plots import save_or_show
from turborx._text import PathLike

if TYPE_CHECKING:
    from turborx.acoustic.report import Report

_RANGE_DB = 30
_ARRIVAL, _LEAD = 0.02, 8
_MOST_COLUMNS = 1000


def plot(report: "Report", path: PathLike | None) -> Figure:
    if not report.blocks:
        raise ValueError("there is no block to plot")
    return save_or_show(lambda figure: _draw(report, figure), path)


def _draw(report: "Report", figure: Figure) -> Figure:
    figure.set_size_inches(10, 8)
    figure.set_layout_engine("constrained")
    channel, snr, shift = figure.subplots(3, 1, sharex=True, height_ratios=(3, 1, 1))
    _draw_channel(channel, report)
    for passed, style, label in ((True, "C0.", "CRC passed"), (False, "C3x", "CRC failed")):
        blocks = [(i, block) for i, block in enumerate(report.blocks) if block.crc_ok == passed]
        numbers = [i for i, _ in blocks]
        snr.plot(numbers, [block.snr_db for _, block in blocks], style, label=label)
        hertz = [b.doppler_scale * report.link.carrier + b.offset_hz for _, b in blocks]
        shift.plot(numbers, hertz, style)
    snr.set(ylabel="SNR (dB)")
    snr.legend(fontsize="small", ncols=2)
    shift.set(xlabel="Block", ylabel="Carrier's shift (Hz)")
    for axes in (snr, shift):
        axes.grid(alpha=0.4)
    return figure


def _from_first_arrival(profile: NDArray[np.float32]) -> NDArray[np.float32]:
    """Each packet is timed afresh, which would show as a jump in every path."""
    first = max(int(np.argmax(profile > _ARRIVAL)) - _LEAD, 0)
    return np.pad(profile[first:], (0, first))


def _draw_channel(axes: Axes, report: "Report") -> None:
    shown = report.blocks[:: -(-len(report.blocks) // _MOST_COLUMNS)]
    powers = np.array([_from_first_arrival(block.profile) for block in shown]).T
    image = axes.imshow(
        10 * np.log10(powers.clip(10 ** (-_RANGE_DB / 10))),
        aspect="auto",
        origin="lower",
        interpolation="nearest",
        extent=(-0.5, len(report.blocks) - 0.5, 0, 500 * len(powers) / report.link.bandwidth),
        vmin=-_RANGE_DB,
        vmax=0,
    )
    axes.set(ylabel="Delay from before the first arrival (ms)", title="Estimated channel")
    axes.figure.colorbar(image, ax=axes, label="Power over the block's strongest path (dB)")
