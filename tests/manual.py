"""The manual's pages, and the code and commands on them."""

import re
import shlex
import textwrap
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]

_FENCE = re.compile(r"^ *```(?P<language>\w*)\n(?P<code>.*?)^ *```$", re.DOTALL | re.MULTILINE)
_FENCE_OR_SPAN = re.compile(rf"{_FENCE.pattern}|`(?P<span>[^`]+)`", _FENCE.flags)
_INLINE_COMMAND = re.compile(
    r"(\w+=\S+ )*((turborx|python3?|pip|cmake|ctest|dask|git|bash) .+|pytest( .+)?|\.ci/.+)"
)
# In a sentence, `turborx rx` names a command and does not give one.
_NAME = re.compile(r"turborx( hdl)? [a-z]+")


@dataclass(frozen=True)
class Command:
    page: Path
    text: str

    @property
    def words(self):
        return shlex.split(self.text)

    @property
    def program(self):
        return self.words[0]

    def values_of(self, *flags):
        words = self.words
        return [words[i + 1] for i, word in enumerate(words) if word in flags]


def page_id(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/").removesuffix(".md")


def languages(text):
    return {fence["language"] for fence in _FENCE.finditer(text)}


def blocks(text, language):
    fences = (fence for fence in _FENCE.finditer(text) if fence["language"] == language)
    return [textwrap.dedent(fence["code"]) for fence in fences]


def prose(text):
    return _FENCE.sub("", text)


def commands(page, text=None):
    """Those in sh blocks and in backticks, in order, with each side of `&&` apart."""
    lines = []
    for match in _FENCE_OR_SPAN.finditer(page.read_text() if text is None else text):
        if match["language"] == "sh":
            lines += re.sub(r"\s*\\\n\s*", " ", match["code"]).splitlines()
        elif _INLINE_COMMAND.fullmatch(span := _span(match)) and not _NAME.fullmatch(span):
            lines.append(span)
    parts = (part for line in lines for part in re.sub(r"(^|\s)#.*", "", line).split("&&"))
    return [Command(page, part.strip()) for part in parts if part.strip()]


def command_names(page):
    spans = map(_span, _FENCE_OR_SPAN.finditer(page.read_text()))
    return {span for span in spans if _NAME.fullmatch(span)}


def _span(match):
    return " ".join((match["span"] or "").split())
