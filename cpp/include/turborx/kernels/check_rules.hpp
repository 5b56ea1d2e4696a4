// Check-node rules, as policies of the decoder.
//
// A rule sees a row's incoming magnitudes through take(), in order, and then gives the outgoing
// ones through give(), in the reverse order. The decoder handles the signs.
#pragma once

#include "turborx/kernels/decoder_options.hpp"
#include "turborx/num/llr.hpp"

namespace turborx::inline TURBORX_TARGET {

template <class Llr>
class MinSum {
 public:
  using Words = Llr::Words;

  MinSum(const Llr& llr, const DecoderOptions& options, Words* /*scratch*/)
      : llr_(llr),
        offset_(splat(llr.message_word(options.offset))),
        factor_(llr.factor(options.factor)) {}

  TURBORX_INLINE void begin() { least_ = second_ = llr_.unbounded(); }

  TURBORX_INLINE void take(int /*edge*/, Words size) {
    second_ = min(second_, max(least_, size));
    least_ = min(least_, size);
  }

  TURBORX_INLINE void turn(Llr::Overflows& overflows) {
    to_least_ = shrunk(second_, overflows);
    to_others_ = shrunk(least_, overflows);
  }

  TURBORX_INLINE Words give(int /*edge*/, Words size, Llr::Overflows& /*overflows*/) {
    return size == least_ ? to_least_ : to_others_;
  }

 private:
  TURBORX_INLINE Words shrunk(Words size, Llr::Overflows& overflows) const {
    return llr_.message(Llr::scale(max(size - offset_, Words{}), factor_), overflows);
  }

  const Llr& llr_;
  Words offset_;
  Words factor_;
  Words least_{};
  Words second_{};
  Words to_least_{};
  Words to_others_{};
};

/// Each edge gets the box-plus of the edges before it and the edges after it.
template <class Llr>
class SumProduct {
 public:
  using Words = Llr::Words;

  /// `scratch` holds two vectors for each edge of the heaviest row.
  SumProduct(const Llr& llr, const DecoderOptions& /*options*/, Words* scratch)
      : llr_(llr), scratch_(scratch) {}

  TURBORX_INLINE void begin() { running_ = llr_.certain(); }

  TURBORX_INLINE void take(int edge, Words size) {
    const Words operand = llr_.to_operand(size);
    scratch_[2 * edge] = running_;
    scratch_[2 * edge + 1] = operand;
    running_ = llr_.box_plus(operand, running_);
  }

  TURBORX_INLINE void turn(Llr::Overflows& /*overflows*/) { begin(); }

  TURBORX_INLINE Words give(int edge, Words /*size*/, Llr::Overflows& overflows) {
    const Words others = llr_.box_plus(scratch_[2 * edge], running_);
    running_ = llr_.box_plus(scratch_[2 * edge + 1], running_);
    return llr_.message(llr_.to_size(others), overflows);
  }

 private:
  const Llr& llr_;
  Words* scratch_;
  Words running_{};
};

}  // namespace turborx::inline TURBORX_TARGET
