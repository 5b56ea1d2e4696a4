"""The links. A new one is a subclass of `Link`, listed in LINKS."""

from turborx.links.awgn import Awgn
from turborx.links.base import Link, Observation, Reception
from turborx.links.ofdm_im import OfdmIm

LINKS: dict[str, type[Link]] = {link.name: link for link in (Awgn, OfdmIm)}

__all__ = ["LINKS", "Awgn", "Link", "Observation", "OfdmIm", "Reception"]
