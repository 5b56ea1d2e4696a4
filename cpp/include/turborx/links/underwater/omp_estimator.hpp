// Orthogonal matching pursuit on the pilots, with delays on a grid of an eighth of a sample.
#pragma once

#include "turborx/links/underwater/estimator.hpp"

namespace turborx::inline TURBORX_TARGET {

template <class T>
class OmpEstimator final : public ChannelEstimator<T> {
 public:
  explicit OmpEstimator(const TonePlan& plan)
      : ChannelEstimator<T>(plan),
        periodogram_(plan.pilots, kOversampling * plan.size),
        tones_(plan.size),
        basis_(this->max_paths(), {Series<T>(plan.size), Series<T>(this->pilot_count())}) {
    std::iota(tones_.begin(), tones_.end(), T{});
  }

  void start(int /*slot*/, const Series<T>& pilots, double null_energy,
             ChannelEstimate<T>& out) override {
    const int count = this->pilot_count();
    residual_ = pilots;
    out.mean.clear();
    for (out.paths = 0; out.paths < this->max_paths(); ++out.paths) {
      const Atom& atom = next_atom(out.paths);
      const auto weight = inner(residual_, atom.on_pilots);
      // The Bayesian information criterion, with two real parameters a path.
      const double kept =
          1 - norm(weight) / std::max(energy_of(residual_), count * kLeastBlockNoise);
      const double gain = -count * portable_log(std::max(kept, 1e-30));
      if (out.paths > 0 && gain <= portable_log(2 * count)) break;
      add_scaled(out.mean, atom.on_tones, weight);
      add_scaled(residual_, atom.on_pilots, weight * -1.0);
    }
    out.noise_var = this->noise_left(energy_of(residual_) + null_energy, out.paths);
    std::ranges::fill(out.variance, static_cast<T>(1.5 * out.paths * out.noise_var / count));
  }

 private:
  static constexpr int kOversampling = 8;

  /// Orthonormal on the pilots. The same combination of paths gives its values on every tone.
  struct Atom {
    Series<T> on_tones;
    Series<T> on_pilots;
  };

  const Atom& next_atom(int found) {
    const int reach = kOversampling * this->plan().window;
    periodogram_.transform(residual_);
    const auto frequency =
        everywhere<T>(1.0 * periodogram_.strongest(-reach, reach + 1) / periodogram_.bins());
    Atom& atom = basis_[found];
    for_each_vector<T>(tones_.padded(), [&](int k) {
      atom.on_tones.set_lanes(k, phasor_of_turns(frequency * tones_.lanes(k)));
    });
    for (int i = 0; i < this->pilot_count(); ++i) {
      atom.on_pilots.set(i, atom.on_tones[this->plan().pilots[i]]);
    }
    for (const Atom& earlier : std::span(basis_).first(found)) {
      const auto overlap = inner(atom.on_pilots, earlier.on_pilots) * -1.0;
      add_scaled(atom.on_pilots, earlier.on_pilots, overlap);
      add_scaled(atom.on_tones, earlier.on_tones, overlap);
    }
    const auto scale = everywhere<T>(1 / std::sqrt(energy_of(atom.on_pilots) + 1e-6));
    for (Series<T>* const part : {&atom.on_tones, &atom.on_pilots}) {
      for_each_vector<T>(part->padded(),
                         [&](int i) { part->set_lanes(i, part->lanes(i) * scale); });
    }
    return atom;
  }

  Periodogram<T> periodogram_;
  Reals<T> tones_;
  std::vector<Atom> basis_;
  Series<T> residual_;
};

}  // namespace turborx::inline TURBORX_TARGET
