import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

import turborx as trx
from turborx.campaign.threads import processors

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_xdist_auto_num_workers(config):
    """With -s, one process, since the figures that workers print would be lost."""
    return 0 if config.option.capture == "no" else min(processors(), 4)


def pytest_collection_modifyitems(items):
    """The longest goes first, so that the other workers have the rest to do meanwhile."""
    items.sort(key=lambda item: item.name != "test_every_core_passes_at_the_default_formats")


@pytest.fixture
def rng():
    return np.random.default_rng(2024)


@pytest.fixture(params=trx._core.supported_isas())
def isa(request, monkeypatch):
    """Runs the test once on each instruction set that this processor has."""
    monkeypatch.setenv("TURBORX_ISA", request.param)
    return request.param


@pytest.fixture
def reference_data():
    folder = os.environ.get("TURBORX_REFERENCE_DATA")
    if not folder:
        pytest.skip("TURBORX_REFERENCE_DATA does not name a folder of published codes and curves")
    return Path(folder).resolve()


@pytest.fixture
def cli(tmp_path):
    """Runs the real command in an empty folder."""

    def run(*arguments):
        command = [sys.executable, "-m", "turborx", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=False)

    return run
