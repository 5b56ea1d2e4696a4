"""Draws each signal's loss against its word length."""

import math
import textwrap
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from turborx._plots import Style, save_or_show, series_style
from turborx._text import PathLike

if TYPE_CHECKING:
    from turborx.wordlength.outcome import SignalReport, WordLengths

_COLUMNS = 6
# Losses above this many budgets are drawn at the top.
_TOP = 1.5


def plot(found: "WordLengths", path: PathLike | None) -> Figure:
    return save_or_show(lambda figure: _draw(found, figure), path)


def _draw(found: "WordLengths", figure: Figure) -> Figure:
    rows = max(math.ceil(len(found.signals) / _COLUMNS), 1)
    figure.set_size_inches(13, 1.8 + 1.9 * rows)
    figure.set_layout_engine("constrained")
    panels = figure.subplots(rows, _COLUMNS, sharey=True, squeeze=False).ravel()
    for axes, signal in zip(panels, found.signals, strict=False):
        _draw_signal(axes, signal, found.max_loss_db)
    for axes in panels[len(found.signals) :]:
        axes.set_axis_off()
    if found.signals:
        handles, labels = panels[0].get_legend_handles_labels()
        key = "Word length in bits, with one end of one signal cut at a time"
        figure.legend(handles, labels, loc="outside lower center", ncols=5, title=key)
    figure.supylabel("Added loss, estimated (dB)")
    title = "\n".join(textwrap.fill(x, 150) for x in (*found._task.describe(), *found._verdicts()))
    figure.suptitle(title, fontsize="medium", parse_math=False)
    return figure


def _draw_signal(axes: Axes, signal: "SignalReport", budget_db: float) -> None:
    top = _TOP * budget_db
    hollow: Style = {"linestyle": "--", "fillstyle": "none"}
    curves: list[tuple[dict[int, float], Style]] = [
        (signal.fraction_losses, series_style(0) | {"label": "fewer fraction bits"}),
        (signal.whole_losses, series_style(1) | hollow | {"label": "fewer whole bits"}),
    ]
    for losses, style in curves:
        axes.plot(list(losses), np.minimum(list(losses.values()), top), markersize=4, **style)
    beyond = [word for losses, _ in curves for word, loss in losses.items() if loss > top]
    axes.plot(beyond, [top] * len(beyond), "k^", label="higher still, or fails")
    axes.axhline(budget_db, color="k", linestyle=":", label="the whole budget")
    axes.axvline(
        signal.chosen.word, color="0.82", linewidth=7, zorder=0, label="chosen, both ends cut"
    )
    axes.set_title(f"{signal.name}: {signal.chosen}", fontsize="small")
    axes.set_ylim(-0.15 * budget_db, 1.1 * top)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.grid(alpha=0.3)
