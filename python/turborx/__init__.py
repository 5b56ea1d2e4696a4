"""Iterative message-passing receivers, in floating and bit-accurate fixed point."""

import importlib
import importlib.util
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from turborx import kernels
    from turborx._version import __version__
    from turborx.codes import LdpcCode
    from turborx.formats import Formats
    from turborx.lines import valse
    from turborx.links import Awgn, Ftn, Observation, OfdmIm, Satellite, Sefdm, Underwater
    from turborx.results import Results
    from turborx.scenario import run_scenario
    from turborx.simulation import Interrupted, Stopped, simulate
    from turborx.stored import StoredResults, read_results
    from turborx.transfer import ExitChart, exit_chart
    from turborx.volterra import VolterraKernels
    from turborx.wordlength import WordLengths, find_word_lengths

__all__ = [
    "Awgn",
    "ExitChart",
    "Formats",
    "Ftn",
    "Interrupted",
    "LdpcCode",
    "Observation",
    "OfdmIm",
    "Results",
    "Satellite",
    "Sefdm",
    "Stopped",
    "StoredResults",
    "Underwater",
    "VolterraKernels",
    "WordLengths",
    "__version__",
    "exit_chart",
    "find_word_lengths",
    "kernels",
    "read_results",
    "run_scenario",
    "simulate",
    "valse",
]

# Each module loads when one of its names is first used, so that `turborx --version` needs none.
_NAMES_BY_MODULE = {
    "_version": ("__version__",),
    "codes": ("LdpcCode",),
    "formats": ("Formats",),
    "lines": ("valse",),
    "links": ("Awgn", "Ftn", "Observation", "OfdmIm", "Satellite", "Sefdm", "Underwater"),
    "results": ("Results",),
    "scenario": ("run_scenario",),
    "simulation": ("Interrupted", "Stopped", "simulate"),
    "stored": ("StoredResults", "read_results"),
    "transfer": ("ExitChart", "exit_chart"),
    "volterra": ("VolterraKernels",),
    "wordlength": ("WordLengths", "find_word_lengths"),
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:  # A type checker would take any misspelt name for one that this supplies.

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                value = globals()[name] = getattr(
                    importlib.import_module(f"turborx.{module}"), name
                )
                return value
        if (
            name.isidentifier()
            and not name.startswith("__")
            and importlib.util.find_spec(f"turborx.{name}")
        ):
            return importlib.import_module(f"turborx.{name}")
        raise AttributeError(f"module 'turborx' has no attribute {name!r}")
