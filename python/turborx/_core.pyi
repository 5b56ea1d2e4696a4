from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

_Arrays = Mapping[str, NDArray[Any]]
_Decode = Callable[[NDArray[np.int16]], tuple[bool, int]]
_StandIn = Callable[[NDArray[np.float64]], tuple[bool, int]]
_Whole = Callable[[dict[str, list[int]]], tuple[NDArray[np.uint8], bool, int, int]]
_Outputs = dict[str, Any]

MAX_SIDE: int
MAX_EDGES: int
MAX_VOLTERRA_MEMORY: int
MAX_VOLTERRA_TERMS: int

def active_isa() -> str: ...
def supported_isas() -> list[str]: ...
def default_formats() -> list[tuple[str, int, int, bool]]: ...

class Arithmetic:
    __members__: ClassVar[dict[str, Arithmetic]]

class Numerics:
    def __init__(
        self, arithmetic: Arithmetic, changes: Sequence[tuple[str, int, int]], /
    ) -> None: ...

class DecoderOptions:
    def __init__(
        self,
        sum_product: bool,
        flooding: bool,
        iterations: int,
        early_stop: bool,
        factor: float,
        offset: float,
    ) -> None: ...

class Code:
    def __init__(
        self, n: int, row_start: NDArray[Any], columns: NDArray[Any], punctured: NDArray[Any], /
    ) -> None: ...
    @property
    def information(self) -> list[int]: ...
    def encode(self, bits: NDArray[np.uint8], /) -> NDArray[np.uint8]: ...
    def decode32(
        self,
        llr: NDArray[Any],
        messages: NDArray[Any] | None,
        count_saturations: bool,
        options: DecoderOptions,
        numerics: Numerics,
        /,
    ) -> _Outputs: ...
    def decode64(
        self,
        llr: NDArray[Any],
        messages: NDArray[Any] | None,
        count_saturations: bool,
        options: DecoderOptions,
        numerics: Numerics,
        /,
    ) -> _Outputs: ...

class Alphabet:
    def __init__(
        self,
        modes: Sequence[Sequence[complex]],
        patterns: Sequence[Sequence[int]],
        split_axes: bool,
        by_mode: bool,
        /,
    ) -> None: ...
    @property
    def bits(self) -> int: ...
    def map(self, bits: NDArray[np.uint8], /) -> NDArray[np.complex64]: ...

def constellation(order: int, /) -> list[complex]: ...
def index_patterns(group: int, active: int, /) -> list[list[int]]: ...
def ep(
    alphabet: Alphabet, inputs: _Arrays, cap: float, damping: float, numerics: Numerics, /
) -> _Outputs: ...
def gamp(inputs: _Arrays, size: int, numerics: Numerics, /) -> _Outputs: ...

class PhaseModel:
    __members__: ClassVar[dict[str, PhaseModel]]

class BpmfSettings:
    def __init__(
        self, model: PhaseModel, size: int, step_variance: float, terms: int, exact: bool, /
    ) -> None: ...

def bpmf(settings: BpmfSettings, inputs: _Arrays, numerics: Numerics, /) -> _Outputs: ...

class VolterraTerm:
    def __init__(self, lags: Sequence[int], coefficient: complex, /) -> None: ...

class VolterraForm:
    __members__: ClassVar[dict[str, VolterraForm]]

class Monomial:
    plain: int
    conjugated: int

class VolterraFactor:
    offset: int
    operand: int
    conjugated: bool

class VolterraChain:
    lag: int
    scale: int
    first: int
    second: int
    factors: list[VolterraFactor]

class VolterraPlan:
    moments: list[Monomial]
    statistics: list[Monomial]
    sums: list[list[VolterraChain]]
    def __init__(self, terms: Sequence[VolterraTerm], form: VolterraForm, /) -> None: ...

def volterra(
    terms: Sequence[VolterraTerm],
    form: VolterraForm,
    points: Sequence[complex],
    inputs: _Arrays,
    symbols: int,
    numerics: Numerics,
    /,
) -> _Outputs: ...

class Counts:
    frames: int
    frame_errors: int
    undetected_errors: int
    bit_errors: int
    bit_error_squares: int
    round_bit_errors: list[int]
    round_bit_error_squares: list[int]
    failed_frames: list[int]
    channel_error_squares: float
    iterations: int
    rounds: int
    channel_error: float
    channel_energy: float
    group_frames: list[int]
    group_errors: list[int]
    saturations: list[int]

class Tally:
    def __init__(self, first_frame: int, max_frames: int, frame_errors: int, /) -> None: ...
    def cancel(self) -> None: ...
    def counts(self) -> Counts: ...

class ReceiverOptions:
    def __init__(
        self, name: str, numerics: Numerics, decoder: DecoderOptions, outer: int, /
    ) -> None: ...

class FrameShape:
    symbols: int
    samples: int
    bits_per_symbol: int
    csi: int
    slots: int

class Link:
    @property
    def shape(self) -> FrameShape: ...
    def slots(self) -> list[int]: ...
    def noise_var(self, ebn0: float, /) -> float: ...
    def draw_bits(self, seed: int, frame: int, /) -> NDArray[np.uint8]: ...
    def transmit(self, bits: NDArray[np.uint8], /) -> NDArray[np.complex64]: ...
    def channel(
        self, samples: NDArray[np.complex64], noise_var: float, seed: int, first_frame: int, /
    ) -> _Outputs: ...
    def receive(
        self,
        inputs: _Arrays,
        options: ReceiverOptions,
        /,
        *,
        stand_in: _StandIn | None = None,
        whole: _Whole | None = None,
    ) -> _Outputs: ...
    def simulate(
        self,
        options: ReceiverOptions,
        noise_var: float,
        seed: int,
        tally: Tally,
        /,
        *,
        decode: _Decode | None = None,
        whole: _Whole | None = None,
    ) -> None: ...

class OfdmImOptions:
    def __init__(
        self,
        *,
        order: int,
        group: int,
        active: int,
        subcarriers: int,
        prefix: int,
        taps: int,
        phase_noise_deg: float,
        phase_restarts: bool,
        pilots: int,
        subcarrier_interleaving: bool,
        coordinate_interleaving: bool,
        rotation_deg: float,
        cfo: float,
        csi_error: float,
        dct_terms: int,
    ) -> None: ...
    def set_phase_spectrum(self, bins: NDArray[Any]) -> None: ...

class FtnOptions:
    def __init__(
        self,
        *,
        tau: float,
        rolloff: float,
        order: int,
        taps: int,
        tap_decay: float,
        doppler: float,
        fading: bool,
        pilot_power: float,
        inserted_pilots: bool,
        known_channel: bool,
        subblock: int,
        prefix: int,
    ) -> None: ...
    @property
    def csi_spacing(self) -> int: ...

class SefdmOptions:
    tap_powers: ClassVar[list[float]]
    max_dense_subcarriers: ClassVar[int]
    def __init__(
        self,
        *,
        alpha: float,
        subcarriers: int,
        order: int,
        group: int,
        active: int,
        data_symbols: int,
        truncation: int,
        autoregressive_noise: bool,
    ) -> None: ...

class UnderwaterOptions:
    def __init__(
        self,
        *,
        order: int,
        bandwidth: float,
        tones: int,
        pilots: int,
        nulls: int,
        irregular_pilots: bool,
        prefix_ms: float,
        paths: int,
        path_gap_ms: float,
        decay_ms: float,
        cfo: float | None,
    ) -> None: ...
    def set_responses(self, gains: NDArray[np.complex64], /) -> None: ...

class TonePlan:
    prefix: int
    window: int
    pilots: list[int]
    nulls: list[int]
    data: list[int]
    def __init__(self, options: UnderwaterOptions, /) -> None: ...

def valse(
    samples: NDArray[np.complex128], indices: NDArray[np.int32], max_lines: int, /
) -> tuple[list[float], list[float], list[complex], float]: ...
def underwater(code: Code, options: UnderwaterOptions, /) -> Link: ...
def sefdm(code: Code, options: SefdmOptions, /) -> Link: ...
def ftn(code: Code, options: FtnOptions, /) -> Link: ...
def awgn(code: Code, order: int, /) -> Link: ...
def ofdm_im(code: Code, options: OfdmImOptions, /) -> Link: ...
def satellite(
    code: Code, alphabet: Alphabet, terms: Sequence[VolterraTerm], simplified: bool, /
) -> Link: ...
def require_trellis_fits(alphabet: Alphabet, memory: int, symbols: int, /) -> None: ...
