"""One point of a simulation: all that decides its frames and their outcomes."""

import dataclasses
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from turborx import _core
from turborx._decoder import DecoderSettings
from turborx.formats import Formats
from turborx.links import LINKS
from turborx.links.base import Link, receiver_options

Settings = Mapping[str, str]
"""A task as text, which is all that a results file knows of it.

A key that starts with `about.` describes the task, and is no part of what makes it that task.
"""


@dataclass(frozen=True, kw_only=True)
class Task:
    link: Link
    receiver: str
    arith: str
    ebn0_db: float
    decoder: DecoderSettings
    outer: int
    formats: Formats
    seed: int

    def native_options(self) -> _core.ReceiverOptions:
        arith = "fixed" if self.arith == "rtl" else self.arith
        return receiver_options(self.receiver, arith, self.formats, self.decoder, self.outer)

    def describe(self) -> tuple[str, str]:
        return describe(self.link, self.decoder, self.outer, self.seed)

    @cached_property
    def settings(self) -> Settings:
        values = {
            "link": self.link.name,
            "revision": self.link._revision,
            "receiver": self.receiver,
            "arith": self.arith,
            "ebn0_db": round(self.ebn0_db, 10),
            "seed": self.seed,
            "outer": self.outer,
            **dataclasses.asdict(self.decoder),
            **self._of_link(),
            **self._about(),
        }
        if self._is_fixed:
            values |= {f"format.{n}": f"{f.word}/{f.fraction}" for n, f in self.formats.items()}
        return {key: _text(value) for key, value in values.items() if value is not None}

    @property
    def _is_fixed(self) -> bool:
        return self.arith in ("fixed", "rtl")

    def _of_link(self) -> dict[str, Any]:
        """What came from a file counts by its contents, so the file may move or be renamed."""
        values = {}
        for name in ("code", *self.link._options()):
            value = self.link._code if name == "code" else getattr(self.link, name)
            if hasattr(value, "_digest"):
                values[f"about.set.{name}"], value = value.name, value._digest.hex()[:24]
            values[f"set.{name}"] = value
        return values

    def _about(self) -> dict[str, Any]:
        receiver = self.link._receiver(self.receiver)
        bounds = self.link._nmse_bounds_db(self.ebn0_db) if receiver.csi == "estimated" else None
        values = {
            "k": self.link.k,
            "csi": receiver.csi,
            "snr_db": round(self.ebn0_db + self.link._snr_minus_ebn0_db(), 10),
            "fixed_stages": receiver.fixed_stages if self._is_fixed else (),
            "float_stages": receiver.float_stages
            + (() if self._is_fixed else receiver.fixed_stages),
            "rtl_stages": receiver.rtl_stages if self.arith == "rtl" else (),
            "channel_crlb_db": bounds and bounds[0],
            "channel_bayesian_bound_db": bounds and bounds[1],
        }
        return {f"about.{key}": value for key, value in values.items()}


def describe(link: Link, decoder: DecoderSettings, outer: int, seed: int) -> tuple[str, str]:
    """The link on one line, and the code and decoder on another."""
    code, rounds = link._code, f"up to {outer} rounds, seed {seed}"
    return link._describe(), f"code {code.name} (n {code.n}, k {code.k}); {decoder}; {rounds}"


def later_defaults(settings: Settings) -> dict[str, str]:
    """What a row of this link means if it is from before some of the link's options."""
    link = LINKS.get(settings.get("link", ""))
    defaults = link._later_defaults() if link else {}
    return {f"set.{name}": _text(value) for name, value in defaults.items()}


def identity(settings: Settings, *, ignoring: tuple[str, ...] = ()) -> str:
    """The letter keeps a spreadsheet from taking it for a number."""
    kept = (key for key in sorted(settings) if not key.startswith("about.") and key not in ignoring)
    text = "\n".join(f"{key}={settings[key]}" for key in kept)
    return "t" + hashlib.sha256(text.lower().encode(errors="replace")).hexdigest()[:20]


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return "|".join(value)
    if isinstance(value, float):
        return repr(value + 0.0).removesuffix(".0")
    return str(value).lower() if isinstance(value, bool) else str(value)
