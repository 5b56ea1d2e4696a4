"""Error-rate curves."""

import math
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from turborx._text import PathLike

if TYPE_CHECKING:
    from turborx.results import Point, Results

SUFFIXES = (".png", ".svg", ".pdf")
_STYLES: dict[str, dict[str, Any]] = {
    "float": {"linestyle": "-", "marker": "o"},
    "double": {"linestyle": ":", "marker": "x"},
    "rtl": {"linestyle": ":", "marker": "+", "markersize": 11},
    "fixed": {"linestyle": "--", "marker": "s", "markerfacecolor": "none"},
}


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


def plot(results: "Results", path: PathLike | None) -> Figure:
    return save_or_show(lambda figure: _draw(results, figure), path)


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


def _draw(results: "Results", figure: Figure) -> Figure:
    panels = 2 + any(point.channel_nmse_db is not None for point in results.points)
    figure.set_size_inches(3 + 4 * panels, 5.6)
    figure.subplots_adjust(left=0.07, right=0.98, top=0.86, bottom=0.14, wspace=0.1 * panels)
    ber_axes, fer_axes, *nmse_axes = figure.subplots(1, panels, sharex=True)
    curves = results.curves()
    receivers = list(dict.fromkeys(receiver for receiver, _ in curves))
    for index, ((receiver, arith), points) in enumerate(curves.items()):
        colour = index if len(receivers) == 1 else receivers.index(receiver)
        style = _STYLES[arith] | {"color": f"C{colour}", "label": f"{receiver}, {arith}"}
        finite = [p for p in points if math.isfinite(p.ebn0_db)]
        _draw_curve(ber_axes, fer_axes, finite, style)
        for axes in nmse_axes:
            _draw_nmse(axes, finite, style)
    for axes in nmse_axes:
        _draw_bounds(axes, results)
    for axes, label in ((ber_axes, "Bit error rate"), (fer_axes, "Frame error rate")):
        axes.set(xlabel="Eb/N0 (dB)", ylabel=label, yscale="log")
        # Typeset powers of ten would take longer than all the rest, and Ctrl-C waits for the plot.
        axes.yaxis.set_major_formatter(lambda rate, _: f"1e{math.log10(rate):.0f}")
        axes.yaxis.set_minor_formatter("")
        axes.set_ylim(10 ** math.floor(math.log10(min(axes.dataLim.minposy, 0.1))), 1.2)
        axes.grid(which="major", alpha=0.5)
        axes.grid(which="minor", alpha=0.15)
    if curves:
        ber_axes.legend(loc="lower left", fontsize="small", ncols=1 + len(curves) // 9)
    _annotate(figure, fer_axes, results)
    return figure


def _draw_curve(
    ber_axes: Axes, fer_axes: Axes, points: "list[Point]", style: dict[str, Any]
) -> None:
    counted = [p for p in points if p.frame_errors]
    ebn0_db = [p.ebn0_db for p in counted]
    ber_axes.plot(ebn0_db, [p.ber for p in counted], **style)
    margins = [[p.fer - p.fer_low for p in counted], [p.fer_high - p.fer for p in counted]]
    fer_axes.errorbar(ebn0_db, [p.fer for p in counted], margins, capsize=3, **style)
    clean = [p for p in points if not p.frame_errors]
    bound: dict[str, Any] = style | {"linestyle": "none", "marker": "v", "markersize": 8}
    fer_axes.plot([p.ebn0_db for p in clean], [p.fer_high for p in clean], **bound)


def _draw_nmse(axes: Axes, points: "list[Point]", style: dict[str, Any]) -> None:
    nmse_db = {p.ebn0_db: p.channel_nmse_db for p in points if p.channel_nmse_db is not None}
    axes.plot(list(nmse_db), list(nmse_db.values()), **style)
    axes.set(xlabel="Eb/N0 (dB)", ylabel="Channel NMSE (dB)")
    axes.grid(visible=True, alpha=0.5)


def _draw_bounds(axes: Axes, results: "Results") -> None:
    points = sorted(
        (p for p in results.points if math.isfinite(p.ebn0_db)), key=lambda p: p.ebn0_db
    )
    lines = []
    for field, label, dashes in (
        ("channel_crlb_db", "Cramér-Rao bound", "-."),
        ("channel_bayesian_bound_db", "Bayesian bound", ":"),
    ):
        bound = {p.ebn0_db: getattr(p, field) for p in points if getattr(p, field) is not None}
        if bound:
            lines += axes.plot(list(bound), list(bound.values()), f"k{dashes}_", label=label)
    if lines:
        axes.legend(handles=lines, fontsize="small")


def _annotate(figure: Figure, fer_axes: Axes, results: "Results") -> None:
    # A file's name may hold dollar signs, which are not mathematics.
    title = "\n".join(textwrap.fill(line, 135) for line in results._describe())
    figure.suptitle(title, fontsize="medium", parse_math=False)
    key = "Bars are 95 % intervals. A triangle is the upper bound of a point with no errors."
    figure.text(0.98, 0.02, key, ha="right", fontsize="small", color="0.35")
    losses = [f"{loss.receiver}: {loss}" for loss in results.losses()]
    if losses:
        fer_axes.text(
            0.03,
            0.03,
            "\n".join(["Fixed-point loss", *losses]),
            transform=fer_axes.transAxes,
            fontsize="small",
            va="bottom",
            bbox={"facecolor": "white", "edgecolor": "0.8", "alpha": 0.85},
        )
