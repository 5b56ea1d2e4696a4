"""`turborx ber`"""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from turborx.cli import parsing, report
from turborx.simulation import Interrupted, simulate

INTERRUPTED = 130


def option(metavar: str, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text)


def ber(
    link: Annotated[str, typer.Argument(metavar="LINK", help="See 'turborx list'.")] = "ofdm-im",
    settings: Annotated[
        list[str] | None, option("KEY=VALUE", "An option of the link. Repeat for more.", "--set")
    ] = None,
    code: Annotated[str | None, option("NAME|FILE", "A built-in, alist or .qc code.")] = None,
    receiver: Annotated[str | None, option("A,B", "Default: the link's first.")] = None,
    arith: Annotated[str, option("A,B", "Any of float, double, fixed and rtl.")] = "float,fixed",
    formats: Annotated[Path | None, option("FILE.toml", "Word lengths for fixed point.")] = None,
    ebn0: Annotated[
        str | None, option("DB", "4:8:0.5 or 4,5.5. Default: find the waterfall.")
    ] = None,
    snr: Annotated[str | None, option("DB", "SNR of a sample, in place of --ebn0.")] = None,
    rule: Annotated[str, option("NAME", "min-sum or sum-product.")] = "min-sum",
    schedule: Annotated[str, option("NAME", "layered or flooding.")] = "layered",
    iterations: Annotated[int, option("N", "Most decoder iterations in a round.")] = 20,
    factor: Annotated[float | None, option("F", "Min-sum's factor.")] = None,
    offset: Annotated[
        float | None, option("F", "Min-sum's offset. Default: 0.5, or 0 with --factor.")
    ] = None,
    outer: Annotated[int, option("N", "Most rounds of the turbo loop.")] = 20,
    frames: Annotated[str | None, option("N", "Run exactly N frames a point.")] = None,
    frame_errors: Annotated[
        str | None, option("N", "Stop a point at N frame errors. Default: 100.")
    ] = None,
    max_frames: Annotated[
        str | None, option("N", "Or at N frames. Default: 16 Mbit, or 1e6 with --frame-errors.")
    ] = None,
    seed: Annotated[int, option("N", "Decides every frame's bits, channel and noise.")] = 0,
    workers: Annotated[int | None, option("N", "Threads. Default: every processor.")] = None,
    plot: Annotated[Path | None, option("FILE.png", "Draw the curves: PNG, SVG or PDF.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")] = False,
) -> int:
    """Measure bit and frame error rates."""
    if plot is not None:
        from turborx import _plots  # matplotlib is slow to import.

        _plots.check_destination(plot)
    try:
        results = simulate(
            parsing.link(link, settings or [], code),
            parsing.levels("--ebn0", ebn0),
            snr_db=parsing.levels("--snr", snr),
            receiver=None if receiver is None else parsing.names(receiver),
            arith=parsing.names(arith),
            formats=formats,
            rule=rule,
            schedule=schedule,
            iterations=iterations,
            factor=factor,
            offset=offset,
            outer=outer,
            frames=_count("--frames", frames),
            frame_errors=_count("--frame-errors", frame_errors),
            max_frames=_count("--max-frames", max_frames),
            seed=seed,
            workers=workers,
        )
    except Interrupted as interrupted:
        results = interrupted.results
        print("Interrupted. These are the frames counted so far.", file=sys.stderr)
    if as_json:
        print(json.dumps(results.to_dict(), indent=2, allow_nan=False), flush=True)
    else:
        report.show(results)
    if plot is not None and results.points:
        results.plot(plot)
    return INTERRUPTED if results.interrupted else 0


def _count(flag: str, text: str | None) -> Any:
    return None if text is None else parsing.number(flag, text)
