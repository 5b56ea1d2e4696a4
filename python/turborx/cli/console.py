"""How the commands print."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table


def say(text: str | Table = "") -> None:
    # Wide enough that no figure is ever cut, and with no markup, since names come from users.
    Console(markup=False, emoji=False, highlight=False, width=1000).print(text)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int) -> Table:
    """The first `text_columns` are set flush left, and the rest flush right."""
    result = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(headings):
        result.add_column(heading, justify="left" if index < text_columns else "right")
    for row in rows:
        result.add_row(*row)
    return result


def print_json(fields: Mapping[str, Any]) -> None:
    """Flushed, so that it is out before a slow plot or a message on standard error."""
    print(json.dumps(fields, indent=2, allow_nan=False), flush=True)
