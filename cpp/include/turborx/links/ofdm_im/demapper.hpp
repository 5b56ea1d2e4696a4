// The `ep` kernel applied to whole OFDM symbols, with their pilot.
#pragma once

#include <functional>

#include "turborx/kernels/ep.hpp"
#include "turborx/links/detector.hpp"
#include "turborx/links/ofdm_im/layout.hpp"

namespace turborx::inline TURBORX_TARGET {

/// The messages to one batch of symbols, and where their bits' priors are.
template <class A>
struct SymbolEvidence {
  const GaussianMessages<A>& messages;
  const Array<A>& priors;
  int batch;
};

template <class A, bool Portable = false>
class SymbolDemapper {
 public:
  SymbolDemapper(A& arithmetic, const OfdmImLayout& layout)
      : layout_(layout),
        slots_(layout.alphabet.slots()),
        matcher_(arithmetic, layout.alphabet),
        weighted_mean_(arithmetic.signal("ep.weighted_mean")),
        nothing_(weighted_mean_.constant(0)),
        pilot_(complex_constant(arithmetic.signal("ep.mean"), {1, 0})) {}

  void extrinsic(const SymbolEvidence<A>& evidence, Array<A>& llr) {
    for (int subblock = 0; subblock < layout_.subblocks; ++subblock) {
      weigh(evidence, subblock, Unturned{});
      matcher_.extrinsic(llr, first_bit(evidence, subblock), kLlrClip);
    }
  }

  /// Leaves the moments of empty subcarriers alone, so they should start at zero.
  void moments(const SymbolEvidence<A>& evidence, Moments<A>& out) {
    for (int subblock = 0; subblock < layout_.subblocks; ++subblock) {
      weigh(evidence, subblock, Unturned{});
      matcher_.moments(out, subblock * slots_);
    }
    out.mean.keep(0, pilot_);
    out.variance.keep(0, nothing_);
  }

  /// gains[i] is the log-likelihood of the data if the samples are multiplied by turns[i], less
  /// that of the data as they are. turns[0] is 1.
  void compare_turns(const SymbolEvidence<A>& evidence, const ComplexArray<A>& turns,
                     std::vector<typename A::Sum>& gains) {
    gains.assign(turns.size(), typename A::Sum{});
    for (int subblock = 0; subblock < layout_.subblocks; ++subblock) {
      weigh(evidence, subblock, Unturned{});
      const auto unturned = matcher_.log_evidence();
      for (int i = 1; i < turns.size(); ++i) {
        weigh(evidence, subblock, [&](const auto& message) TURBORX_INLINE_LAMBDA {
          return weighted_mean_(message * turns[i]);
        });
        gains[i] = gains[i] + (matcher_.log_evidence() - unturned);
      }
    }
  }

 private:
  using Unturned = std::identity;

  [[nodiscard]] int first_bit(const SymbolEvidence<A>& evidence, int subblock) const {
    return (evidence.batch * layout_.subblocks + subblock) * layout_.alphabet.bits();
  }

  template <class Turn>
  void weigh(const SymbolEvidence<A>& evidence, int subblock, const Turn& turn) {
    for (int slot = 0; slot < slots_; ++slot) {
      const int subcarrier = subblock * slots_ + slot;
      if (subcarrier == 0) {
        matcher_.erase(slot);
      } else {
        matcher_.observe(slot, turn(evidence.messages.weighted_mean[subcarrier]),
                         evidence.messages.precision[subcarrier]);
      }
    }
    matcher_.weigh(evidence.priors, first_bit(evidence, subblock));
  }

  const OfdmImLayout& layout_;
  int slots_;
  MomentMatcher<A, Portable> matcher_;
  Signal<A> weighted_mean_;
  Value<A> nothing_;
  ComplexValue<A> pilot_;
};

/// exp(-2 pi j i / steps) for the first `count` values of i.
template <class A>
ComplexArray<A> backward_turns(A& arithmetic, int count, int steps) {
  ComplexArray<A> turns(arithmetic.signal("link.phasor"), count);
  for (int i = 0; i < count; ++i) {
    turns.keep(i, complex_constant(turns.signal(), unit_phasor(-1.0 * i / steps)));
  }
  return turns;
}

}  // namespace turborx::inline TURBORX_TARGET
