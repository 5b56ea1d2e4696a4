"""The Python examples in docstrings and in the manual run as written."""

import doctest
import importlib
import pkgutil
import re

import pytest

import turborx as trx
from manual import PAGES, ROOT, blocks, page_id, prose
from user_files import provide_files


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_docstring_examples():
    names = [m.name for m in pkgutil.walk_packages(trx.__path__, "turborx.")]
    modules = [importlib.import_module(name) for name in names if not name.endswith("__main__")]
    outcomes = [doctest.testmod(module) for module in modules]
    assert sum(outcome.attempted for outcome in outcomes) > 0
    assert sum(outcome.failed for outcome in outcomes) == 0


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_a_pages_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    provide_files(page, tmp_path)
    exec("\n".join(blocks(page.read_text(), "python")), {})


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_a_pages_links_lead_somewhere(page):
    link = r"(?<!\w)\[[^]→]*\]\((?!http)([^)#]*)#?([^)]*)\)"
    for name, anchor in re.findall(link, prose(page.read_text())):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_manual_lists_every_signal_with_its_default():
    text = (ROOT / "docs/fixed-point.md").read_text()
    for name, (word, fraction, signed) in trx.Formats().items():
        assert f"| `{name}` | {'s' if signed else 'u'}{word}.{fraction} |" in text
