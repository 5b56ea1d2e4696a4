"""Error-rate curves, and the styles and saving that every plot shares."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from turborx._text import PathLike
from turborx.campaign.points import Point

Style = dict[str, Any]
Marks = list[tuple[Any, Point]]

SUFFIXES = (".png", ".svg", ".pdf")
_MOST_LABELS = 22
# Dark and light in turn, for print.
_COLOURS = ("#003f88", "#e8820c", "#1b7837", "#e377c2", "#000000", "#2fa8d5", "#b2182b")
_MARKERS = "os^DvP*X<>p"
# A series has one marker, so its arithmetics differ in line and fill. Hollow ones ring the others.
_ARITHMETIC_STYLES: dict[str, Style] = {
    "float": {"linestyle": "-", "markersize": 5.5},
    "double": {"linestyle": ":", "fillstyle": "left", "markersize": 7.5},
    "fixed": {"linestyle": "--", "fillstyle": "none", "markersize": 9},
    "rtl": {"linestyle": "-.", "fillstyle": "none", "markersize": 13},
}


@dataclass(frozen=True)
class Curve:
    label: str
    arith: str
    x: Sequence[Any]
    points: Sequence[Point]


@dataclass(frozen=True)
class Chart:
    title: Sequence[str]
    curves: Sequence[Curve]
    x_label: str = "Eb/N0 (dB)"
    ber_only: bool = False
    losses: Sequence[str] = ()


def check_destination(path: PathLike) -> None:
    """Refuses a plot that could not be saved, so that a run does not find out at its end."""
    path = Path(path)
    if path.suffix.lower() not in SUFFIXES:
        raise ValueError(f"cannot plot to {path}: the name must end in {', '.join(SUFFIXES)}")
    try:
        existed = path.exists()
        path.open("ab").close()
        if not existed:
            path.unlink()
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from None


def series_style(index: int) -> Style:
    """A colour, and a marker that no other index has: a shape, or after those its number."""
    marker = _MARKERS[index] if index < len(_MARKERS) else f"${index + 1}$"
    return {"color": _COLOURS[index % len(_COLOURS)], "marker": marker}


def plot(chart: Chart, path: PathLike | None) -> Figure:
    return save_or_show(lambda figure: _draw(chart, figure), path)


def save_or_show(draw: Callable[[Figure], Figure], path: PathLike | None) -> Figure:
    if path is not None:
        check_destination(path)
        figure = draw(Figure())
        figure.savefig(Path(path), dpi=130)
        return figure
    from matplotlib import pyplot  # Only showing needs a window system.

    figure = draw(pyplot.figure())
    if figure.canvas.required_interactive_framework:
        pyplot.show()
    return figure


def _draw(chart: Chart, figure: Figure) -> Figure:
    has_nmse = any(p.channel_nmse_db is not None for curve in chart.curves for p in curve.points)
    panels = 1 if chart.ber_only else 2 + has_nmse
    figure.set_size_inches(max(3 + 4 * panels, 11), 5.6)
    figure.subplots_adjust(left=0.07, right=0.98, top=0.86, bottom=0.14, wspace=0.1 * panels)
    all_axes = figure.subplots(1, panels, sharex=True, squeeze=False)[0]
    labels = list(dict.fromkeys(curve.label for curve in chart.curves))
    for index, curve in enumerate(chart.curves):
        series = index if len(labels) == 1 else labels.index(curve.label)
        label = ", ".join(filter(None, (curve.label, curve.arith)))
        style = series_style(series) | _ARITHMETIC_STYLES.get(curve.arith, {}) | {"label": label}
        marks = [(x, p) for x, p in zip(curve.x, curve.points, strict=True) if x != math.inf]
        for axes, draw in zip(all_axes, (_draw_ber, _draw_fer, _draw_nmse), strict=False):
            draw(axes, marks, style)
    for axes, label in zip(all_axes, ("Bit error rate", "Frame error rate"), strict=False):
        set_rate_axis(axes, label)
    for axes in all_axes[2:]:
        _draw_bounds(axes, chart)
    _annotate(figure, list(all_axes), chart)
    return figure


def set_rate_axis(axes: Axes, label: str) -> None:
    """Makes y a log axis down to the least rate drawn, so call it after drawing."""
    axes.set(ylabel=label, yscale="log")
    # Typeset powers of ten would take longer than all the rest, and Ctrl-C waits for the plot.
    axes.yaxis.set_major_formatter(lambda rate, _: f"1e{math.log10(rate):.0f}")
    axes.yaxis.set_minor_formatter("")
    axes.set_ylim(10 ** math.floor(math.log10(min(axes.dataLim.minposy, 0.1))), 1.2)
    axes.grid(which="major", alpha=0.5)
    axes.grid(which="minor", alpha=0.15)


def _bars(axes: Axes, rows: list[tuple[Any, float, float, float]], style: Style) -> None:
    """Each row is x, y, and the bar's reach below and above."""
    x, y, below, above = ([row[i] for row in rows] for i in range(4))
    axes.errorbar(x, y, [below, above], capsize=2, elinewidth=0.7, **style)


def _draw_ber(axes: Axes, marks: Marks, style: Style) -> None:
    rows = [(x, p.ber, p.ber - p.ber_low, p.ber_high - p.ber) for x, p in marks if p.bit_errors]
    _bars(axes, rows, style)


def _draw_fer(axes: Axes, marks: Marks, style: Style) -> None:
    rows = [(x, p.fer, p.fer - p.fer_low, p.fer_high - p.fer) for x, p in marks if p.frame_errors]
    _bars(axes, rows, style)
    clean = [(x, p.fer_high) for x, p in marks if not p.frame_errors]
    places, bounds = [x for x, _ in clean], [bound for _, bound in clean]
    if clean:
        arrows = [bound / 3 for bound in bounds]
        axes.errorbar(places, bounds, arrows, uplims=True, fmt="none", color=style["color"])
    unjoined: Style = style | {"linestyle": "none"}
    axes.plot(places, bounds, **unjoined)


def _draw_nmse(axes: Axes, marks: Marks, style: Style) -> None:
    known = ((x, p.channel_nmse_db, p) for x, p in marks)
    _bars(axes, [(x, y, *p._nmse_margins_db()) for x, y, p in known if y is not None], style)
    axes.set(ylabel="Channel NMSE (dB)")
    axes.grid(visible=True, alpha=0.5)


def _draw_bounds(axes: Axes, chart: Chart) -> None:
    lines = {}
    for name, label, dashes in (
        ("channel_crlb_db", "Cramér-Rao bound", "-."),
        ("channel_bayesian_bound_db", "Bayesian bound", ":"),
    ):
        for curve in chart.curves:
            marks = ((x, getattr(p, name)) for x, p in zip(curve.x, curve.points, strict=True))
            if bound := {x: y for x, y in marks if y is not None and x != math.inf}:
                (lines[label],) = axes.plot(list(bound), list(bound.values()), f"k{dashes}_")
    if lines:
        axes.legend(lines.values(), lines, fontsize="small")


def _add_legend(figure: Figure, ber_axes: Axes) -> None:
    """A long one goes beside the panels, where it hides nothing."""
    curves: list[Any] = ber_axes.containers[:_MOST_LABELS]
    labels = [str(curve.get_label()) for curve in curves]
    # Without its bars, and long enough, a sample shows its marker and its dashes.
    handles = [curve.lines[0] for curve in curves]
    look: Style = {"fontsize": "small", "handlelength": 4}
    if len(labels) <= 4 and max(map(len, labels)) <= 36:
        ber_axes.legend(handles, labels, loc="lower left", **look)
        return
    labels = [textwrap.shorten(label, 90) for label in labels]
    (width, height), extra = figure.get_size_inches(), 0.95 + 0.065 * max(map(len, labels))
    figure.set_size_inches(width + extra, height)
    figure.subplots_adjust(
        left=0.07 * width / (width + extra), right=0.98 * width / (width + extra)
    )
    title = f"The first {_MOST_LABELS} curves" if ber_axes.containers[_MOST_LABELS:] else None
    figure.legend(handles, labels, loc="center right", title=title, **look)


def _add_losses(figure: Figure, losses: Sequence[str]) -> None:
    """Under the panels, where they hide nothing."""
    (width, height), margins = figure.get_size_inches(), figure.subplotpars
    extra = 0.15 * len(losses)
    taller = height + extra
    figure.set_size_inches(width, taller)
    figure.subplots_adjust(
        bottom=(margins.bottom * height + extra) / taller,
        top=(margins.top * height + extra) / taller,
    )
    text = "\n".join(["Fixed-point loss", *losses])
    figure.text(margins.left, 0.1 / taller, text, fontsize="small", va="bottom")


def _annotate(figure: Figure, all_axes: list[Axes], chart: Chart) -> None:
    title = "\n".join(textwrap.fill(line, 135) for line in chart.title)
    figure.suptitle(title, fontsize="medium")
    for axes in all_axes:
        axes.set_xlabel(chart.x_label)
    if all(isinstance(x, float | int) and x % 1 == 0 for curve in chart.curves for x in curve.x):
        all_axes[0].xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    if chart.curves:
        _add_legend(figure, all_axes[0])

    key = "Bars are 95 % intervals."
    if not chart.ber_only:
        key += " An arrow hangs from the upper bound of a point with no errors."
    figure.text(0.98, 0.02, key, ha="right", fontsize="small", color="0.35")
    if chart.losses:
        _add_losses(figure, chart.losses)
    # A file's name may hold dollar signs, which are not mathematics.
    for text in figure.findobj(Text):
        text.set_parse_math(False)
