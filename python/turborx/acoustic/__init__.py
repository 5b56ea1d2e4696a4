"""Files sent as sound, and decoded from recordings. See docs/recordings.md."""

from turborx.acoustic.receiver import receive
from turborx.acoustic.report import Block, Report
from turborx.acoustic.transmitter import send

__all__ = ["Block", "Report", "receive", "send"]
