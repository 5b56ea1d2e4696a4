#pragma once

#include <span>

#include "turborx/links/sefdm/layout.hpp"

namespace turborx::inline TURBORX_TARGET {

/// What a linear MMSE equaliser works on, with a symbol in each lane: a prior on s going in, and
/// the extrinsic message about it coming out.
template <class T>
struct Subcarrier {
  Complex<Lanes<T>> received;
  Complex<Lanes<T>> mean;
  Lanes<T> variance;
  Lanes<T> noise;  ///< the state-space model's, which the autoregressive one updates
};

}  // namespace turborx::inline TURBORX_TARGET
