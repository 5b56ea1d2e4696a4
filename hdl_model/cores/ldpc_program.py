"""Schedules a quasi-cyclic code for the ldpc core: one step of its ROM for each clock."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from turborx.codes.quasi_cyclic import EMPTY, BaseMatrix


class Action(IntEnum):
    IDLE = 0
    UPDATE = 1
    CHECK = 2
    RESULT = 3


@dataclass(frozen=True)
class Step:
    action: Action = Action.IDLE
    last: bool = False
    """Closes the row."""
    column: int = 0
    block: int = 0
    """Where the edge's messages are kept."""
    index: int = 0
    """The edge's place in its row."""
    first_rotation: int = 0
    """In the first iteration, which finds the columns as they were loaded."""
    later_rotation: int = 0


# A layer's shifts by column, in the order in which they are read.
Layer = dict[int, int]


class Program:
    """A row's edge j is written back `round_trip` + j clocks after its last edge is read."""

    def __init__(self, base: BaseMatrix, round_trip: int) -> None:
        self._z, self._round_trip = base.z, round_trip
        rows = [{int(c): int(row[c]) for c in np.flatnonzero(row != EMPTY)} for row in base.shifts]
        layers = _ordered([row for row in rows if row])
        self.blocks = sum(map(len, layers))
        self.max_weight = max(map(len, layers))
        # How each column is rotated at the end of an iteration.
        self._resting = {column: shift for layer in layers for column, shift in layer.items()}
        self._readable_at: dict[int, int] = {}
        self._next_close = 0

        self.steps = [Step(last=True), Step()]
        self._add_iteration(layers)
        self.check_start = len(self.steps)
        for layer in layers:
            self._add_layer(Action.CHECK, layer, 0, dict(self._resting), dict(self._resting))
        self._idle_until(len(self.steps) + round_trip)  # for the last verdict
        self.output_start = len(self.steps)
        for column in range(base.shifts.shape[1]):
            back = -self._resting.get(column, 0) % base.z
            self.steps.append(Step(Action.RESULT, False, column, 0, 0, back, back))

    def _add_iteration(self, layers: list[Layer]) -> None:
        start, block = len(self.steps), 0
        as_loaded: dict[int, int] = {}
        as_left = dict(self._resting)
        for layer in layers:
            self._add_layer(Action.UPDATE, layer, block, as_loaded, as_left)
            block += len(layer)
        # Wait until the same steps could run again.
        reads = [(at - start, step) for at, step in enumerate(self.steps) if step.action]
        self._idle_until(max(self._readable_at[step.column] - at for at, step in reads))
        self._idle_until(self._next_close - next(at for at, step in reads if step.last))

    def _add_layer(
        self, action: Action, layer: Layer, block: int, first: dict[int, int], later: dict[int, int]
    ) -> None:
        """`first` and `later` hold each column's rotation, and are brought up to date."""
        for index, (column, shift) in enumerate(layer.items()):
            last = index == len(layer) - 1
            self._idle_until(max(self._readable_at.get(column, 0), self._next_close if last else 0))
            rotations = ((shift - held.get(column, 0)) % self._z for held in (first, later))
            self.steps.append(Step(action, last, column, block + index, index, *rotations))
            first[column] = later[column] = shift
        if action == Action.UPDATE:
            closed_at = len(self.steps) - 1
            # The lanes hold one row's answers, until they have given them all.
            self._next_close = closed_at + len(layer)
            for index, column in enumerate(layer):
                self._readable_at[column] = closed_at + self._round_trip + index
        self.steps.append(Step())  # Closing takes a clock.

    def _idle_until(self, clock: int) -> None:
        self.steps += [Step()] * (clock - len(self.steps))


def _ordered(layers: list[Layer]) -> list[Layer]:
    """Reads first the columns that were written longest ago. Min-sum does not depend on order."""
    written: dict[int, tuple[int, int]] = {}
    ordered = []
    for turn, layer in enumerate(2 * layers):
        columns = sorted(layer, key=lambda column: written.get(column, (-1, 0)))
        written |= {column: (turn, index) for index, column in enumerate(columns)}
        ordered.append({column: layer[column] for column in columns})
    return ordered[len(layers) :]
