// `ep`: expectation propagation between the subblock demapper and a Tikhonov phase chain.
#pragma once

#include "turborx/links/ofdm_im/symbol_detector.hpp"

namespace turborx::inline TURBORX_TARGET {

template <class A>
struct EpSymbols : Symbols<A> {
  using Symbols<A>::Symbols;

  Value<A> precision{};  ///< of derotation.samples, which are the chain's message to the demapper
  ChainEnds<A> leaving{};
};

/// Carries the chain's messages across the prefixes, from each symbol's lane to its neighbour's.
/// They come from the pass before, which lets all the symbols of a pass run side by side.
template <class A>
class PrefixCrossing {
 public:
  PrefixCrossing(A& arithmetic, const OfdmImLayout& layout)
      : message_(arithmetic.signal("bpmf.message")),
        step_(arithmetic, (layout.prefix + 1) * layout.step_variance),
        forward_(round_up(layout.shape.symbols, A::kLanes) + 2),
        backward_(forward_) {}

  void send(const EpSymbols<A>& symbols, int batch) {
    const auto cross = [&](const ComplexValue<A>& leaving) {
      return message_(step_(leaving, magnitude(leaving)) * symbols.reference[0]);
    };
    write(forward_, batch * A::kLanes + 2, cross(symbols.leaving.last));
    write(backward_, batch * A::kLanes, cross(symbols.leaving.first));
  }

  [[nodiscard]] ChainEnds<A> arriving(const EpSymbols<A>& symbols, int batch) const {
    const auto read = [&](const Messages& from) {
      const int first = batch * A::kLanes + 1;
      const Complex message{message_.from_words(load(&from.re[first])),
                            message_.from_words(load(&from.im[first]))};
      return message_(times_conj(message, symbols.reference[0]));
    };
    return {read(forward_), read(backward_)};
  }

 private:
  /// Element i + 1 is for symbol i.
  struct Messages {
    explicit Messages(int size) : re(size), im(size) {}
    std::vector<typename A::Word> re;
    std::vector<typename A::Word> im;
  };

  static void write(Messages& to, int first, const ComplexValue<A>& message) {
    store(&to.re[first], A::words(message.re));
    store(&to.im[first], A::words(message.im));
  }

  Signal<A> message_;
  PhaseStep<A> step_;
  Messages forward_;
  Messages backward_;
};

template <class A>
class EpDetector final : public SymbolDetector<A, EpSymbols<A>> {
 public:
  EpDetector(A& arithmetic, const OfdmImLayout& layout)
      : SymbolDetector<A, EpSymbols<A>>(arithmetic, layout),
        to_chain_(arithmetic, 0.9),
        to_demapper_(arithmetic, 0.5),
        phase_(arithmetic, layout.subcarriers, layout.step_variance),
        crossing_(arithmetic, layout),
        x_(arithmetic, layout.subcarriers),
        z_(arithmetic, layout.subcarriers),
        silence_(complex_constant(arithmetic.signal("bpmf.message"), {0, 0})) {}

  void detect(int place, int round, const Array<A>& priors, Array<A>& llr) override {
    this->for_each(place, [&](EpSymbols<A>& symbols, int batch) {
      if (round == 0) return begin(symbols);
      this->repair(symbols, priors, batch);
    });
    for (int pass = 0; pass < kPassesPerRound; ++pass) {
      this->for_each(place,
                     [&](EpSymbols<A>& symbols, int batch) { crossing_.send(symbols, batch); });
      this->for_each(place, [&](EpSymbols<A>& symbols, int batch) {
        this->demapper_.moments({symbols.to_x, priors, batch}, x_);
        track(symbols, batch);
        if (pass + 1 == kPassesPerRound)
          this->demapper_.extrinsic({symbols.to_x, priors, batch}, llr);
      });
    }
  }

 private:
  static constexpr int kPassesPerRound = 2;

  void begin(EpSymbols<A>& symbols) {
    symbols.leaving = {silence_, silence_};
    symbols.precision = this->untracked_precision(symbols);
    this->gamp_.match(symbols.gains, symbols.received, symbols.precision, symbols.to_x);
  }

  /// From the demapper's posterior, through the phase chain, to the demapper's next messages.
  /// Each side's own message is divided out of what it is sent.
  void track(EpSymbols<A>& symbols, int batch) {
    auto& gamp = this->gamp_;
    auto& derotated = symbols.derotation.samples;
    gamp.predict(symbols.gains, x_, z_);
    const auto expected = to_chain_.divide(z_.variance, symbols.precision);
    for (int n = 0; n < derotated.size(); ++n) {
      z_.mean.keep(n, to_chain_.mean(expected, z_.mean[n], derotated[n]));
    }

    const auto precision = gamp.precision_of(symbols.noise + expected.variance);
    const auto arriving = this->layout_.phase_restarts
                              ? ChainEnds<A>{this->anchor(symbols), silence_}
                              : crossing_.arriving(symbols, batch);
    const auto [leaving, residual] =
        phase_.estimate(symbols.received, z_.mean, precision, arriving, symbols.derotation);
    symbols.leaving = leaving;

    const auto observed = to_demapper_.divide(residual, precision);
    for (int n = 0; n < derotated.size(); ++n) {
      derotated.keep(n, to_demapper_.mean(observed, derotated[n], z_.mean[n]));
    }
    symbols.precision = gamp.precision_of(symbols.noise + residual + residual * observed.overshoot);
    gamp.match(symbols.gains, derotated, symbols.precision, symbols.to_x);
  }

  GaussianDivision<A> to_chain_;
  GaussianDivision<A> to_demapper_;
  TikhonovPhase<A> phase_;
  PrefixCrossing<A> crossing_;
  Moments<A> x_;
  Belief<A> z_;
  ComplexValue<A> silence_;
};

}  // namespace turborx::inline TURBORX_TARGET
