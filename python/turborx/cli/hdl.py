"""`turborx hdl`. Its modules need the hdl extra, so each command imports what it uses."""

import dataclasses
import itertools
import json
import shutil
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, cast

import typer

from turborx import _checks
from turborx._decoder import DecoderSettings
from turborx._runner import processors, progress_bar
from turborx.cli import parsing
from turborx.cli.ber import option
from turborx.cli.report import say, table
from turborx.formats import as_formats
from turborx.hdl_model import tools
from turborx.links import OfdmIm

if TYPE_CHECKING:
    from turborx.hdl_model.cores.base import Core
    from turborx.hdl_model.verification import Verdict

FAILED = 1
Result = TypeVar("Result")

app = typer.Typer(help="Test, synthesise and export the RTL cores.", rich_markup_mode=None)

Names = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[CORE]...",
        help="ldpc, ep, gamp, bpmf, or one form such as bpmf-dct. Default: all.",
    ),
]
Settings = Annotated[
    list[str] | None,
    option("KEY=VALUE", "An ofdm-im option, which sets the cores' sizes.", "--set"),
]
Code = Annotated[str | None, option("NAME|FILE", "A built-in or .qc code.")]
FormatsFile = Annotated[Path | None, option("FILE.toml", "Word lengths.")]
Factor = Annotated[float | None, option("F", "Min-sum's factor.")]
Offset = Annotated[float | None, option("F", "Min-sum's offset. Default: 0.5, or 0 with --factor.")]
Keep = Annotated[Path | None, option("FOLDER", "Keep the sources and logs, in a new folder.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")]


@app.command("test")
def test(
    names: Names = None,
    settings: Settings = None,
    code: Code = None,
    formats: FormatsFile = None,
    factor: Factor = None,
    offset: Offset = None,
    sim: Annotated[str, option("NAME", "verilator or icarus.")] = tools.SIMULATORS[0],
    words: Annotated[
        str | None,
        option("N", "Output words to compare. Default: 1e5; few with --waves or icarus."),
    ] = None,
    seed: Annotated[int, option("N", "Decides the stimulus.")] = 0,
    waves: Annotated[
        bool, typer.Option("--waves", help="Record waveforms, and keep the folder.")
    ] = False,
    out: Keep = None,
    as_json: Json = False,
) -> int:
    """Show that the RTL, the Python reference and the C++ agree bit for bit."""
    link, cores = _cores(names, settings, code, formats, factor, offset)
    from turborx.hdl_model import sources, verification

    simulator = _checks.choice("simulator", sim, tools.SIMULATORS)
    usual = 1 if waves or simulator == "icarus" else verification.DEFAULT_WORDS
    wanted = usual if words is None else parsing.number("--words", words)
    count = _checks.integer("--words", wanted, 1, verification.MAX_WORDS)
    seed = _checks.integer("--seed", seed, 0)
    verification.require_tools(simulator)
    if waves and out is None:
        out = Path(tempfile.mkdtemp(prefix="turborx-waves-", dir="."))

    def run(core: "Core", folder: Path) -> "Verdict":
        sources.write_sources(core, folder)
        bench = verification.bench_for(core, link)
        return verification.verify(
            bench, folder, simulator=simulator, words=count, seed=seed, waves=waves
        )

    verdicts = _for_each(cores, run, out)
    if as_json:
        _print_json(simulator=simulator, cores=_by_kernel(cores, verdicts), folder=out and str(out))
    else:
        _show_verdicts(verdicts, out)
    return 0 if all(verdict.passed for verdict in verdicts) else FAILED


@app.command("synth")
def synth(
    names: Names = None,
    settings: Settings = None,
    code: Code = None,
    formats: FormatsFile = None,
    factor: Factor = None,
    offset: Offset = None,
    route: Annotated[
        bool, typer.Option(help="Place and route for ECP5, which takes minutes.")
    ] = True,
    out: Keep = None,
    as_json: Json = False,
) -> None:
    """Count LUTs, flip-flops, DSPs and RAMs for ECP5 and 7-series, and find the ECP5 clock rate."""
    _, cores = _cores(names, settings, code, formats, factor, offset)
    from turborx.hdl_model import synthesis

    synthesis.require_tools()

    def run(core: "Core", folder: Path) -> dict[str, Any]:
        costs = {
            family: dataclasses.asdict(synthesis.synthesise(core, family, folder))
            for family in synthesis.FAMILIES
        }
        costs["ecp5"]["fmax_mhz"] = round(synthesis.place_and_route(folder), 1) if route else None
        return {"name": core.name, "summary": core.summary, **costs}

    reports = _for_each(cores, run, out)
    device = f"LFE5U-85F, speed grade {synthesis.ECP5_SPEED_GRADE}"
    if as_json:
        _print_json(ecp5_device=device, cores=reports)
        return
    rows = [
        [
            report["name"],
            report["summary"],
            family,
            *(str(x) for x in report[family].values() if x is not None),
        ]
        for report in reports
        for family in synthesis.FAMILIES
    ]
    say(
        table(["core", "built for", "family", "LUTs", "flip-flops", "DSPs", "RAMs", "MHz"], rows, 3)
    )
    say(f"\nLUTs include those used as memory. RAMs are of 18 kbit. MHz is for an {device}.")


@app.command("export")
def export(
    names: Names = None,
    settings: Settings = None,
    code: Code = None,
    formats: FormatsFile = None,
    factor: Factor = None,
    offset: Offset = None,
    out: Annotated[Path, option("FOLDER", "Gets a new folder for each core.")] = Path(
        "turborx-hdl"
    ),
    as_json: Json = False,
) -> None:
    """Write each core's RTL, parameters, ROMs, file list and test vectors."""
    link, cores = _cores(names, settings, code, formats, factor, offset)
    from turborx.hdl_model import export as exporting
    from turborx.hdl_model.verification import bench_for

    _for_each(cores, lambda core, folder: exporting.export(bench_for(core, link), folder), out)
    if as_json:
        _print_json(cores=[{"name": c.name, "folder": str(out / c.name)} for c in cores])
        return
    for core in cores:
        say(f"{out / core.name}: {core.summary}")


def _cores(
    names: list[str] | None,
    settings: list[str] | None,
    code: str | None,
    formats: Path | None,
    factor: float | None,
    offset: float | None,
) -> "tuple[OfdmIm, list[Core]]":
    tools.require_package("fxpmath", "turborx hdl")
    from turborx.hdl_model.cores import make_cores

    link = cast(OfdmIm, parsing.link(OfdmIm.name, settings or [], code))
    decoder = DecoderSettings.of(factor=factor, offset=offset)
    return link, make_cores(names or (), link, as_formats(formats), decoder)


def _for_each(
    cores: "list[Core]", work: "Callable[[Core, Path], Result]", out: Path | None
) -> list[Result]:
    """Works in temporary folders, since make cannot take every path, and copies them to `out`."""
    for core in cores if out else ():
        kept = cast(Path, out) / core.name
        if kept.exists():
            raise ValueError(f"{kept} already exists; remove it, or give another --out")
        kept.parent.mkdir(parents=True, exist_ok=True)

    def run(core: "Core") -> Result:
        bar = progress.add_task(core.name, total=None, counts="")
        with tempfile.TemporaryDirectory(prefix="turborx-") as folder:
            try:
                return work(core, Path(folder))
            finally:
                progress.remove_task(bar)
                if out:
                    shutil.copytree(folder, out / core.name, ignore=shutil.ignore_patterns("build"))

    with progress_bar(wanted=True) as progress, ThreadPoolExecutor(processors()) as pool:
        return list(pool.map(run, cores))


def _by_kernel(cores: "list[Core]", verdicts: "list[Verdict]") -> Iterable[dict[str, Any]]:
    ordered = sorted(zip(cores, verdicts, strict=True), key=lambda pair: pair[0].kernel)
    kernels = []
    for kernel, pairs in itertools.groupby(ordered, key=lambda pair: pair[0].kernel):
        forms = [verdict for _, verdict in pairs]
        kernels.append(
            {
                "name": kernel,
                "passed": all(form.passed for form in forms),
                "words_compared": sum(form.words_compared for form in forms),
                "mismatches": sum(form.mismatches for form in forms),
                "forms": [dataclasses.asdict(form) | {"passed": form.passed} for form in forms],
            }
        )
    return kernels


def _show_verdicts(verdicts: "list[Verdict]", out: Path | None) -> None:
    rows = [
        [
            v.name,
            v.summary,
            "passed" if v.passed else "FAILED",
            str(v.words_compared),
            str(v.mismatches),
            str(v.beats),
            f"{v.clocks_per_block:.1f}" if v.clocks_per_block else "",
            str(v.latency_clocks or ""),
        ]
        for v in verdicts
    ]
    headings = [
        "core",
        "built for",
        "result",
        "words",
        "mismatches",
        "beats a block",
        "clocks a block",
        "latency",
    ]
    say(table(headings, rows, 3))
    for verdict in verdicts:
        for problem in verdict.problems:
            say(f"{verdict.name}: {problem}")
    if out:
        say(f"\nSources, logs and any waveforms are in {out}")


def _print_json(**fields: Any) -> None:
    print(json.dumps(fields, indent=2))
