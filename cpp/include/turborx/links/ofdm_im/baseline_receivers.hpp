// The receivers that track nothing.
#pragma once

#include "turborx/links/ofdm_im/symbol_detector.hpp"
#include "turborx/num/host.hpp"

namespace turborx::inline TURBORX_TARGET {

/// `untracked`: removes the acquired common phase of each symbol, and takes the rest for noise.
template <class A>
class UntrackedDetector : public SymbolDetector<A, Symbols<A>> {
 public:
  using SymbolDetector<A, Symbols<A>>::SymbolDetector;

  void start(int place, const Observation& seen) override {
    SymbolDetector<A, Symbols<A>>::start(place, seen);
    this->for_each(place, [&](Symbols<A>& symbols, int /*batch*/) {
      const auto precision = this->untracked_precision(symbols);
      this->gamp_.match(symbols.gains, symbols.received, precision, symbols.to_x);
    });
  }

  void detect(int place, int /*round*/, const Array<A>& priors, Array<A>& llr) override {
    this->for_each(place, [&](Symbols<A>& symbols, int batch) {
      this->demapper_.extrinsic({symbols.to_x, priors, batch}, llr);
    });
  }
};

/// `pilot-only`: the same, with a common phase that comes from the symbol's pilots alone.
template <class A>
class PilotOnlyDetector final : public UntrackedDetector<A> {
 public:
  PilotOnlyDetector(A& arithmetic, const OfdmImLayout& layout)
      : UntrackedDetector<A>(arithmetic, layout, /*pilots_only=*/true),
        ratio_(arithmetic.signal("link.ratio")) {}

  /// The pilots' SNR sets the error of that phase, which counts as noise too.
  void start(int place, const Observation& seen) override {
    UntrackedDetector<A>::start(place, seen);
    if (this->layout_.phase_restarts) return;
    using Real = HostReal<A>;
    this->for_each(place, [&](Symbols<A>& symbols, int /*batch*/) {
      Lanes<Real> snr{};
      for (const auto& pilot : this->layout_.comb) {
        snr += to_host(symbols.to_x.precision[pilot.subcarrier]);
      }
      const auto spread = 1 / (1 + 2 * snr) + static_cast<Real>(this->layout_.phase_spread());
      const auto precision = this->precision_with(symbols, from_host(ratio_, spread));
      this->gamp_.match(symbols.gains, symbols.received, precision, symbols.to_x);
    });
  }

 private:
  Signal<A> ratio_;
};

/// `genie`: is told every sample's phase.
template <class A>
class GenieDetector final : public UntrackedDetector<A> {
 public:
  GenieDetector(A& arithmetic, const OfdmImLayout& layout)
      : UntrackedDetector<A>(arithmetic, layout),
        phasors_(2 * layout.subcarriers, layout.shape.symbols) {}

  void start(int place, const Observation& seen) override {
    require(seen.phase != nullptr, "genie needs the true phase");
    this->read_inputs(place, seen, 0);
    read_phase(seen.phase);
    this->for_each(place, [&](Symbols<A>& symbols, int batch) {
      auto& [phasor, derotated] = symbols.derotation;
      phasors_.quantise(batch, phasor.parts());
      for (int n = 0; n < phasor.size(); ++n) {
        derotated.set(n, times_conj(symbols.received[n], phasor[n]));
      }
      const auto precision = this->gamp_.precision_of(symbols.noise);
      this->gamp_.match(symbols.gains, derotated, precision, symbols.to_x);
    });
  }

 private:
  void read_phase(const float* radians) {
    const int symbols = this->layout_.shape.symbols;
    const int size = this->layout_.subcarriers;
    for (int first = 0; first < symbols; first += kLanesOf<float>) {
      const int live = std::min(kLanesOf<float>, symbols - first);
      rows_to_lanes({radians + first * size, size, live, size}, [&](int n, Lanes<float> phase) {
        const auto phasor = phasor_of_radians(phase);
        store(&phasors_.at(2 * n, first), phasor.re);
        store(&phasors_.at(2 * n + 1, first), phasor.im);
      });
    }
  }

  SymbolRows phasors_;
};

}  // namespace turborx::inline TURBORX_TARGET
