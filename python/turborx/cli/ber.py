"""`turborx ber`"""

import json
import sys
from typing import Annotated, Any

from turborx.cli import flags, parsing, report
from turborx.cli.flags import option
from turborx.simulation import Interrupted, simulate

INTERRUPTED = 130


def ber(
    link: flags.LinkName = "ofdm-im",
    settings: flags.Settings = None,
    code: flags.Code = None,
    receiver: Annotated[str | None, option("A,B", "Default: the link's first.")] = None,
    arith: Annotated[str, option("A,B", "Any of float, double, fixed and rtl.")] = "float,fixed",
    formats: flags.FormatsFile = None,
    ebn0: Annotated[
        str | None, option("DB", "4:8:0.5 or 4,5.5. Default: find the waterfall.")
    ] = None,
    snr: Annotated[str | None, option("DB", "SNR of a sample, in place of --ebn0.")] = None,
    rule: flags.Rule = "min-sum",
    schedule: flags.Schedule = "layered",
    iterations: flags.Iterations = 20,
    factor: flags.Factor = None,
    offset: flags.Offset = None,
    outer: flags.Outer = 20,
    frames: Annotated[str | None, option("N", "Run exactly N frames a point.")] = None,
    frame_errors: Annotated[
        str | None, option("N", "Stop a point at N frame errors. Default: 100.")
    ] = None,
    max_frames: Annotated[
        str | None, option("N", "Or at N frames. Default: 16 Mbit, or 1e6 with --frame-errors.")
    ] = None,
    seed: flags.Seed = 0,
    workers: Annotated[int | None, option("N", "Threads. Default: every processor.")] = None,
    plot: flags.Plot = None,
    as_json: flags.Json = False,
) -> int:
    """Measure bit and frame error rates."""
    flags.check_plot(plot)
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
