"""Runs the manual's commands in a shell, with every address that they name moved to loopback."""

import os
import re
import shlex
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

TOOLS = str(Path(sys.executable).parent)
_ADDRESS = re.compile(r"\b\d+(\.\d+){3}(?P<port>:\d+)?")
_LOOPBACK = "127.0.0.1"
_DASK_ON_LOOPBACK = f"--host {_LOOPBACK} --no-dashboard --dashboard-address {_LOOPBACK}:0"


class Terminal(ExitStack):
    """Leaving it stops the servers that it started."""

    def __init__(self, folder):
        super().__init__()
        self.folder, self._port = folder, _free_port()
        self.environment = os.environ | {"PATH": os.pathsep.join([TOOLS, os.environ["PATH"]])}

    def on_loopback(self, text):
        moved = _ADDRESS.sub(
            lambda m: f"{_LOOPBACK}:{self._port}" if m["port"] else _LOOPBACK, text
        )
        for address in re.findall(r"\w+://\S+|(?<=--cluster[ =])\S+|(?<=dask worker )\S+", moved):
            assert address in ("local", f"tcp://{_LOOPBACK}:{self._port}"), f"not loopback: {text}"
        return moved

    def run(self, text, **variables):
        done = subprocess.run(
            ["bash", "-c", self.on_loopback(text)],
            cwd=self.folder,
            env=self.environment | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        )
        assert done.returncode == 0, f"{text}\n{done.stdout[-5000:]}"
        return done.stdout

    def start_dask(self, text):
        """A scheduler or a worker. Whatever connects to a scheduler waits for it to start."""
        port = f"--port {self._port}" if text.startswith("dask scheduler") else ""
        words = shlex.split(f"{self.on_loopback(text)} {_DASK_ON_LOOPBACK} {port}")
        process = self.enter_context(psutil.Popen(words, cwd=self.folder, env=self.environment))
        self.callback(_stop, process)


def _free_port():
    with socket.create_server((_LOOPBACK, 0)) as server:
        return server.getsockname()[1]


def _stop(process):
    for member in [process, *process.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            member.kill()
