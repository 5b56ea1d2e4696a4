"""The ldpc core, compiled by Verilator, as the decoder of a simulation."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from turborx.hdl_model import tools
from turborx.hdl_model.cores.base import from_tdata, tdata_bytes, to_tdata
from turborx.hdl_model.cores.ldpc import LdpcCore
from turborx.hdl_model.sources import FILE_LIST, write_sources

# Overwrites a frame's input words with its posterior, and returns (ok, iterations).
Decode = Callable[[NDArray[np.int16]], tuple[bool, int]]


class CompiledDecoder:
    def __init__(self, core: LdpcCore, folder: Path) -> None:
        self._core, self._folder = core, folder
        write_sources(core, folder)
        shutil.copy(Path(__file__).with_name("driver.cpp"), folder)
        build = ["--cc", "--exe", "--build", "-j", str(os.cpu_count() or 1), "--prefix", "Vtop"]
        sources = ["--top-module", core.kernel, "-f", FILE_LIST, "driver.cpp"]
        tools.run(["verilator", *build, *sources, "-MAKEFLAGS", tools.make_flags()], folder)

    @contextmanager
    def instance(self) -> Iterator[Decode]:
        """One running copy of the core, for one thread."""
        core = self._core
        limit = (core.decoder.iterations + 2) * len(core.program.steps) + 10 * core.beats
        sizes = (core.beats, tdata_bytes(core.inputs), tdata_bytes(core.outputs), limit)
        # Its own session keeps Ctrl-C from it; it ends when its input closes.
        with subprocess.Popen(
            [self._folder / "obj_dir" / "Vtop", *map(str, sizes)],
            cwd=self._folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        ) as process:
            yield lambda words: self._decode(process, words)

    def _decode(
        self, process: subprocess.Popen[bytes], words: NDArray[np.int16]
    ) -> tuple[bool, int]:
        assert process.stdin and process.stdout
        core = self._core
        each_beat = (1, core.beats, 1)
        beats = {
            "llr": words.astype(np.int64).reshape(1, core.beats, core.z),
            "max_iterations": np.full(each_beat, core.decoder.iterations),
            "early_stop": np.full(each_beat, int(core.decoder.early_stop)),
        }
        size = tdata_bytes(core.inputs)
        try:
            process.stdin.write(
                b"".join(word.to_bytes(size, "little") for word in to_tdata(core.inputs, beats))
            )
            process.stdin.flush()
        except BrokenPipeError:
            raise tools.ToolError("the simulated ldpc core has stopped") from None
        size = tdata_bytes(core.outputs)
        answer = [process.stdout.read(size) for _ in range(core.beats)]
        if len(answer[-1]) != size:
            raise tools.ToolError("the simulated ldpc core gave no result")
        out = from_tdata(
            core.outputs, [int.from_bytes(beat, "little") for beat in answer], core.beats
        )
        words[:] = out["llr"].ravel()
        return bool(out["ok"].flat[0]), int(out["iterations"].flat[0])


@contextmanager
def compiled(core: LdpcCore) -> Iterator[CompiledDecoder]:
    tools.require_simulator("verilator")
    with tempfile.TemporaryDirectory(prefix="turborx-") as folder:
        yield CompiledDecoder(core, Path(folder))
