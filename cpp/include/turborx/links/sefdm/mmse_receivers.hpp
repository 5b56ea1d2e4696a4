// `gmp-ep`, `gmp-ep-vmp`, `dense-ep`, `sic` and `mmse`. Their equalisers stay in floating point.
#pragma once

#include <optional>

#include "turborx/links/sefdm/dense.hpp"
#include "turborx/links/sefdm/state_space.hpp"
#include "turborx/links/sefdm/symbol_detector.hpp"

namespace turborx::inline TURBORX_TARGET {

template <class A>
class MmseDetector final : public SefdmDetector<A> {
 public:
  struct Algorithm {
    bool dense = false;
    Feedback feedback = Feedback::posteriors;
    Estimation estimation = Estimation::none;
  };

  MmseDetector(A& arithmetic, const SefdmLayout& layout, const Algorithm& algorithm)
      : SefdmDetector<A>(arithmetic, layout, algorithm.estimation, algorithm.feedback),
        carriers_(layout.subcarriers) {
    if (algorithm.dense) {
      dense_.emplace(layout);
    } else {
      state_space_.emplace(layout);
    }
  }

 private:
  using Base = SefdmDetector<A>;
  using Symbols = Base::Symbols;
  using Real = HostReal<A>;

  struct Message {
    ComplexValue<A> mean;
    Value<A> variance;
  };

  void divide(Symbols& symbols) override {
    if (this->feedback_ == Feedback::priors) return pass_on(symbols);
    for (int k = 0; k < this->used_; ++k) {
      const auto [mean, variance] =
          this->estimation_ == Estimation::none ? divide_s(symbols, k) : divide_x(symbols, k);
      symbols.expected.keep(k, damped(this->sample_, mean, symbols.expected[k], this->damping_));
      symbols.expected_variance.keep(
          k, damped(this->variance_, variance, symbols.expected_variance[k], this->damping_));
    }
  }

  /// Moments under the priors alone hold no message of the equaliser's to divide out.
  void pass_on(Symbols& symbols) const {
    for (int k = 0; k < this->used_; ++k) {
      symbols.expected.set(k, symbols.gains.value[k] * symbols.x.mean[k]);
      symbols.expected_variance.keep(k, this->spread_of(symbols, k));
    }
  }

  /// (27) and (28) through a known channel.
  TURBORX_INLINE Message divide_s(const Symbols& symbols, int k) const {
    const auto quotient = this->division_.divide(this->spread_of(symbols, k), symbols.precision[k]);
    const auto posterior = this->sample_(symbols.gains.value[k] * symbols.x.mean[k]);
    return {this->division_.mean(quotient, posterior, symbols.equalised[k]), quotient.variance};
  }

  /// (27) and (28), and then (41) and (42).
  TURBORX_INLINE Message divide_x(const Symbols& symbols, int k) const {
    const auto precision = symbols.to_x.precision[k];
    const auto quotient = this->division_.divide(symbols.x.variance[k], precision);
    const auto mean =
        this->division_.mean(quotient, symbols.x.mean[k], symbols.to_x.weighted_mean[k], precision);
    const auto energy = this->variance_(norm(mean) + quotient.variance);
    return {this->sample_(symbols.gains.value[k] * mean),
            this->variance_(symbols.gains.power[k] * quotient.variance +
                            symbols.gain_errors[k] * energy)};
  }

  void equalise(Symbols& symbols, const Base::Pass& pass) override {
    for (int k = 0; k < std::ssize(carriers_); ++k) {
      const auto noise = !state_space_ ? Lanes<Real>{}
                         : pass.first  ? splat(state_space_->first_noise(k, pass.noise_var))
                                       : symbols.model_noise[k];
      carriers_[k] = {to_host(symbols.received[k]), to_host(symbols.expected[k]),
                      to_host(symbols.expected_variance[k]), noise};
    }
    const auto noise_var = static_cast<Real>(pass.noise_var);
    if (dense_) dense_->run(carriers_, noise_var);
    if (state_space_) state_space_->run(carriers_, noise_var);
    symbols.model_noise.resize(carriers_.size());
    for (int k = 0; k < std::ssize(carriers_); ++k) {
      symbols.equalised.keep(k, from_host(this->sample_, carriers_[k].mean));
      symbols.precision.keep(k, from_host(symbols.precision.signal(), 1 / carriers_[k].variance));
      symbols.model_noise[k] = carriers_[k].noise;
    }
  }

  std::optional<DenseEqualiser<Real>> dense_;
  std::optional<StateSpaceEqualiser<Real>> state_space_;
  std::vector<Subcarrier<Real>> carriers_;
};

}  // namespace turborx::inline TURBORX_TARGET
