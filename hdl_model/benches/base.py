"""What the tests need of any core."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

import numpy as np

from turborx.hdl_model.cores.base import Beats, Core
from turborx.links import Link

CoreType = TypeVar("CoreType", bound=Core)
LinkType = TypeVar("LinkType", bound=Link)


@dataclass(frozen=True)
class Pacing:
    """In clocks."""

    long_pause: int
    """The longest among the random gaps and stalls."""
    hold_up: int
    """A stall that fills every queue in the core."""
    quiet: int
    """Enough for a stray result to show."""
    patience: int
    """The limit for any result."""
    resets: tuple[int, ...]
    """When to reset, after blocks are offered."""


class Bench(ABC, Generic[CoreType, LinkType]):
    fewest_blocks: ClassVar[int] = 3
    """For each mix of gaps and stalls."""
    timing_blocks: ClassVar[int] = 26
    """Two on their own, and then enough to find a steady rate."""
    exported_blocks: ClassVar[int] = 24

    def __init__(self, core: CoreType, link: LinkType) -> None:
        self.core, self.link = core, link

    @abstractmethod
    def stimulus(self, blocks: int, seed: int) -> Beats: ...

    @abstractmethod
    def reference(self, stimulus: Beats) -> Beats: ...

    @abstractmethod
    def kernel(self, stimulus: Beats) -> Beats:
        """What the C++ gives, in fixed point."""

    def timing_stimulus(self, blocks: int, seed: int) -> Beats:
        return self.stimulus(blocks, seed)

    def pacing(self) -> Pacing:
        beats = self.core.beats
        queues = 400 + 40 * beats
        return Pacing(queues, queues, queues, 8 * queues, (beats // 2 + 1, 2 * beats + 25))

    def words_in_a_block(self) -> int:
        """Output words, counting those that are repeated or unused for what they are."""
        copies = {"beat": self.core.output_beats, "block": 1, "ends": 2, "none": 0}
        return sum(f.words * copies[f.on] for f in self.core.outputs)


def mismatches(got: Beats, wanted: Beats) -> dict[str, int]:
    """How many words differ, in each field that has any."""
    counts = {name: int(np.count_nonzero(got[name] != words)) for name, words in wanted.items()}
    return {name: count for name, count in counts.items() if count}
