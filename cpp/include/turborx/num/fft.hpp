// A unitary radix-2 FFT, with an independent transform in each lane.
#pragma once

#include <numbers>

#include "turborx/num/arithmetic.hpp"

namespace turborx::inline TURBORX_TARGET {

/// Decimation in time. Every second stage halves, and an odd number of stages starts with a
/// factor of sqrt(1/2), so one format serves the input, the output and every stage between.
template <class A>
class Fft {
 public:
  /// `size` is a power of two.
  Fft(A& arithmetic, int size)
      : twiddles_(arithmetic.signal("gamp.twiddle"), size / 2),
        root_half_(twiddles_.signal().constant(std::numbers::sqrt2 / 2)),
        reversed_(size),
        stages_(std::countr_zero(static_cast<unsigned>(size))) {
    for (int i = 0; i < size / 2; ++i) {
      twiddles_.keep(i, complex_constant(twiddles_.signal(), unit_phasor(-1.0 * i / size)));
    }
    for (int i = 1; i < size; ++i) reversed_[i] = reversed_[i / 2] / 2 + (i % 2) * (size / 2);
  }

  /// `in` and `out` are two arrays of one signal.
  void forward(const ComplexArray<A>& in, ComplexArray<A>& out) const { transform(in, out, 0); }

  /// The forward transform of the input read backwards: x[0], x[N-1], ..., x[1].
  void inverse(const ComplexArray<A>& in, ComplexArray<A>& out) const { transform(in, out, 1); }

 private:
  void transform(const ComplexArray<A>& in, ComplexArray<A>& out, int backwards) const {
    const int size = in.size();
    for (int i = 0; i < size; ++i) {
      const auto x = in[(backwards != 0 ? -reversed_[i] : reversed_[i]) & (size - 1)];
      out.keep(i, stages_ % 2 == 0 ? x : out.signal()(x * root_half_));
    }
    for (int stage = 0; stage < stages_; ++stage) {
      stage % 2 == 0 ? run_stage<0>(out, 1 << stage) : run_stage<-1>(out, 1 << stage);
    }
  }

  template <int Exponent>
  void run_stage(ComplexArray<A>& data, int span) const {
    const int size = data.size();
    const auto butterfly = [&](int top, const ComplexValue<A>& turned) TURBORX_INLINE_LAMBDA {
      const auto upper = data[top];
      data.set(top, scaled(upper + turned, Exponent));
      data.set(top + span, scaled(upper - turned, Exponent));
    };
    for (int top = 0; top < size; top += 2 * span) butterfly(top, data[top + span]);
    for (int k = 1; k < span; ++k) {
      const auto twiddle = twiddles_[k * (size / (2 * span))];
      for (int top = k; top < size; top += 2 * span) {
        butterfly(top, data.signal()(data[top + span] * twiddle));
      }
    }
  }

  ComplexArray<A> twiddles_;
  Value<A> root_half_;
  std::vector<int> reversed_;
  int stages_;
};

}  // namespace turborx::inline TURBORX_TARGET
