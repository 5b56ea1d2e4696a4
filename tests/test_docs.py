"""The examples in docstrings and in the manual run as written."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import pytest

import turborx as trx

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_docstring_examples():
    names = [m.name for m in pkgutil.walk_packages(trx.__path__, "turborx.")]
    modules = [importlib.import_module(name) for name in names if not name.endswith("__main__")]
    outcomes = [doctest.testmod(module) for module in modules]
    assert sum(outcome.attempted for outcome in outcomes) > 0
    assert sum(outcome.failed for outcome in outcomes) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_run_and_its_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text()
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {})
    for target in re.findall(r"(?<!\w)\[[^]→]*\]\(((?!http)[^)#]+)", text):
        assert (page.parent / target).exists(), target


def test_the_manual_lists_every_signal_with_its_default():
    text = (ROOT / "docs/fixed-point.md").read_text()
    for name, (word, fraction, signed) in trx.Formats().items():
        assert f"| `{name}` | {'s' if signed else 'u'}{word}.{fraction} |" in text
