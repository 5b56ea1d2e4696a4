"""Decodes a recording, and says what went wrong."""

import zlib
from functools import partial
from pathlib import Path
from typing import Unpack

from turborx import _checks
from turborx._decoder import DecoderKeywords, DecoderSettings
from turborx._sound.recordings import Recording, open_recording
from turborx._text import PathLike
from turborx.acoustic.baseband import Hydrophone
from turborx.acoustic.chirps import Survey, survey
from turborx.acoustic.framing import Assembly, Framing
from turborx.acoustic.packet_decoder import HeardFrame, PacketDecoder
from turborx.acoustic.packets import PacketShape
from turborx.acoustic.report import Report
from turborx.formats import FormatsLike, as_formats
from turborx.links import Underwater
from turborx.links.base import receiver_options

# Gaussian samples clipped this often are distorted at about -19 dB and -31 dB.
_BADLY_CLIPPED, _SLIGHTLY_CLIPPED = 0.05, 0.005


def receive(
    path: PathLike,
    *,
    link: Underwater | None = None,
    channel: int | None = None,
    payload: int | None = None,
    receiver: str | None = None,
    arith: str = "float",
    formats: FormatsLike = None,
    outer: int = 10,
    **decoder: Unpack[DecoderKeywords],
) -> Report:
    """Decodes what `send` wrote for the same `link`, from a sound file or SigMF.

    `channel` counts from 0, and by default each is tried until one gives it all. If the recording
    holds several payloads, `payload` picks one, from 0; the default is the most complete.
    The other keywords are those of `Underwater.receive`.
    """
    link = Underwater() if link is None else link
    _checks.instance("link", link, Underwater)
    receiver, formats = link._receiver_name(receiver), as_formats(formats)
    if receiver == "genie":
        raise ValueError("genie must be told the channel, so it cannot decode a recording")
    receiver_options(receiver, arith, formats, DecoderSettings.of(**decoder), outer)
    detect = partial(
        link.receive, receiver=receiver, arith=arith, formats=formats, outer=outer, **decoder
    )
    with open_recording(Path(path)) as recording:
        reports = []
        for hydrophone, found in _listen(recording, PacketShape(link), channel):
            packets = PacketDecoder(hydrophone, detect)
            heard = list(packets.frames(found.times))
            assemblies = _assemble(heard, packets.framing)
            chosen = _chosen(assemblies, payload)
            reports.append(_report(hydrophone, found, heard, assemblies, chosen))
            if reports[-1].ok:
                return reports[-1]
    return max(reports, key=lambda r: (r.payload is not None, sum(b.crc_ok for b in r.blocks)))


def _listen(
    recording: Recording, shape: PacketShape, channel: int | None
) -> list[tuple[Hydrophone, Survey]]:
    """The channels to try, from the one with the clearest chirps."""
    channels = range(recording.channels)
    if channel is not None:
        channel = _checks.integer(f"the channel of {recording.path}", channel, 0, channels[-1])
    hydrophones = [Hydrophone(recording, i, shape) for i in channels if channel in (None, i)]
    shape.require_rate(str(recording.path), recording.rate, hydrophones[0].centre)
    surveys = [(hydrophone, survey(hydrophone)) for hydrophone in hydrophones]
    return sorted(surveys, key=lambda pair: (-pair[1].strength, pair[1].silent))


def _assemble(heard: list[HeardFrame], framing: Framing) -> list[Assembly]:
    assemblies: dict[tuple[int, int], Assembly] = {}
    for each in heard:
        if frame := each.frame:
            key = frame.length, frame.checksum
            assembly = assemblies.setdefault(key, Assembly(framing, *key))
            assembly.pieces.setdefault(frame.number, frame.data)
            assembly.times.setdefault(frame.number, each.blocks[0].time)
    return list(assemblies.values())


def _chosen(assemblies: list[Assembly], wanted: int | None) -> Assembly | None:
    if assemblies and wanted is not None:
        return assemblies[_checks.integer("payload", wanted, 0, len(assemblies) - 1)]
    return max(assemblies, key=lambda each: len(each.pieces) / each.frames, default=None)


def _report(
    hydrophone: Hydrophone,
    found: Survey,
    heard: list[HeardFrame],
    assemblies: list[Assembly],
    chosen: Assembly | None,
) -> Report:
    data, missing = (chosen.data(), chosen.missing()) if chosen else (None, [])
    problems = _losses(hydrophone, chosen) if chosen else [_why_nothing(hydrophone, found, heard)]
    if chosen and not missing and zlib.crc32(data or b"") != chosen.checksum:
        problems.append("Every frame passed its CRC, but the whole payload fails its own.")
        data, missing = None, [(0, chosen.length)]
    notes = [
        f"The recording also holds payload {i}, of {other.length} bytes, at "
        f"{min(other.times.values()):.1f} s."
        for i, other in enumerate(assemblies)
        if other is not chosen
    ]
    clipped = max((frame.clipped for frame in heard), default=0)
    if clipped >= _SLIGHTLY_CLIPPED:
        (problems if clipped >= _BADLY_CLIPPED else notes).append(
            f"The recording is clipped: up to {100 * clipped:.1f} % of a packet's samples are at "
            f"its limits. Lower the recorder's gain."
        )
    return Report(
        link=hydrophone.shape.link,
        seconds=hydrophone.recording.seconds,
        channel=hydrophone.channel,
        blocks=tuple(block for frame in heard for block in frame.blocks),
        payload=None if missing else data,
        partial=data if missing else None,
        missing=tuple(missing),
        problems=tuple(problems),
        notes=tuple(notes),
    )


def _why_nothing(hydrophone: Hydrophone, found: Survey, heard: list[HeardFrame]) -> str:
    same_link = "Check that the link's options are those that it was sent with."
    if found.silent:
        return "The recording is silent." if hydrophone.recording.length else "It has no samples."
    if not found.times:
        return f"No packet was found: there is only noise, or another signal. {same_link}"
    if not heard:
        return (
            f"There is a chirp at {max(found.times[0], 0):.2f} s, but no whole block with it. "
            f"The recording is cut off or very weak. {same_link}"
        )
    best = max(block.snr_db for frame in heard for block in frame.blocks)
    return f"No block passed its CRC. The best SNR is {best:.1f} dB. {same_link}"


def _losses(hydrophone: Hydrophone, assembly: Assembly) -> list[str]:
    if not assembly.missing():
        return []
    lost = sum(stop - start for start, stop in assembly.missing())
    problems = [
        f"{lost} of {assembly.length} bytes are missing: {len(assembly.pieces)} of "
        f"{assembly.frames} frames passed their CRC."
    ]
    if hydrophone.recording.unreadable:
        problems.append("The file is cut off or damaged: a part of it cannot be read.")
    first, last = min(assembly.pieces), max(assembly.pieces)
    frame = hydrophone.shape.seconds(hydrophone.shape.frame)
    chirps = hydrophone.shape.seconds(hydrophone.shape.period(0))
    packet = hydrophone.shape.max_frames
    if first and assembly.times[first] < first * frame + first // packet * chirps:
        problems.append("The recording is cut off: it starts after the transmission did.")
    to_come = (assembly.frames - last) * frame
    to_come += ((assembly.frames - 1) // packet - last // packet) * chirps
    if last < assembly.frames - 1 and assembly.times[last] + to_come > hydrophone.recording.seconds:
        problems.append("The recording is cut off: it ends before the transmission does.")
    return problems
