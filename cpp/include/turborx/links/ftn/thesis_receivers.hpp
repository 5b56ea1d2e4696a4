// Algorithms 8, 10 and 12 of Shi's thesis, with the changes that docs/links/ftn.md lists.
#pragma once

#include "turborx/links/ftn/subblock_detector.hpp"

namespace turborx::inline TURBORX_TARGET {

/// `jced` and `r-jced`, which take the symbols as Gaussian with the decoder's moments.
template <class A>
class JcedDetector final : public SubblockDetector<A> {
 public:
  JcedDetector(A& arithmetic, const FtnLayout& layout, bool refined)
      : SubblockDetector<A>(arithmetic, layout, refined),
        ratio_(arithmetic.signal("link.ratio")),
        priors_(this->x_) {}

  void detect(int place, int round, const Array<A>& priors, Array<A>& llr) override {
    auto& frame = this->frames_[place];
    this->symbols_.take_priors(priors);
    if (round == 0) this->begin(frame);
    this->each_batch([&](int batch) { this->match_moments(frame, batch, false); });
    priors_ = this->x_;
    for (int pass = 0; pass < this->kPassesPerRound; ++pass) {
      this->x_ = priors_;
      // The priors are fixed through a round, so the estimate settles at once.
      if (pass < kEstimatesPerRound) {
        this->estimate_channel(frame, [&](int batch) { return this->block_variance(batch); });
      }
      if (round == 0 && pass == 0) this->cancel(frame);
      this->each_batch([&](int batch) { equalise(frame.batches[batch], batch); });
      this->cancel(frame);
    }
    this->demap(frame, llr);
  }

 private:
  static constexpr int kEstimatesPerRound = 2;

  /// (4.30) and (4.33). It leaves the posterior in x_.
  void equalise(SubblockDetector<A>::Batch& batch, int index) {
    auto& gamp = this->gamp_;
    auto& x = this->x_[index];
    gamp.predict(this->unit_, x, batch.prediction);
    const auto variance = this->per_symbol(this->block_variance(index), index);
    batch.prediction.variance = variance;
    this->weigh_errors(batch);
    const auto learnt = ratio_(variance * batch.residual.precision);
    batch.residual.precision = gamp.extrinsic_precision(batch.residual, this->noise_);
    this->send_messages(batch, index);

    const auto spread = x.variance.signal().non_negative(variance - variance * learnt);
    const auto& [weighted_mean, precision] = batch.to_data;
    for (int offset = 0; offset < this->geometry_.hop; ++offset) {
      const int i = this->element(offset);
      const auto pull = weighted_mean.signal()(weighted_mean[i] - x.mean[i] * precision[i]);
      const auto data =
          this->symbols_.in_frame(offset, index, this->sample_(x.mean[i] + pull * spread));
      x.mean.set(i, data + this->symbols_.training.at(offset, index));
      x.variance.keep(i, this->symbols_.in_frame(offset, index, spread));
    }
  }

  Signal<A> ratio_;
  std::vector<Moments<A>> priors_;
};

/// `gamp-jced` and `r-gamp-jced`, which keep to the constellation.
template <class A>
class GampJcedDetector final : public SubblockDetector<A> {
 public:
  GampJcedDetector(A& arithmetic, const FtnLayout& layout, bool refined)
      : SubblockDetector<A>(arithmetic, layout, refined), division_(arithmetic, kCap) {}

  void detect(int place, int round, const Array<A>& priors, Array<A>& llr) override {
    auto& frame = this->frames_[place];
    this->symbols_.take_priors(priors);
    if (round == 0) this->begin(frame);
    for (int pass = 0; pass < this->kPassesPerRound; ++pass) {
      this->each_batch([&](int batch) { this->match_moments(frame, batch, true); });
      posteriors_ = this->x_;
      this->estimate_channel(frame, [&](int batch) { return divide(frame.batches[batch], batch); });
      this->x_ = posteriors_;
      this->cancel(frame);
      this->each_batch([&](int index) {
        auto& batch = frame.batches[index];
        this->gamp_.subtract_onsager(batch.residual, batch.prediction);
        this->weigh_errors(batch);
        this->send_messages(batch, index);
      });
    }
    this->demap(frame, llr);
  }

 private:
  static constexpr double kCap = 0.9;

  /// Divides the equaliser's message out of x_, and returns the variance left over the span.
  Value<A> divide(const SubblockDetector<A>::Batch& batch, int index) {
    auto& mean = this->x_[index].mean;
    const auto& [weighted_mean, precision] = batch.to_data;
    const auto in_block = this->block_variance(index);
    const auto quotient =
        division_.divide(this->per_symbol(in_block, index), batch.residual.precision);
    for (int offset = 0; offset < this->geometry_.hop; ++offset) {
      const int i = this->element(offset);
      const auto training = this->symbols_.training.at(offset, index);
      const auto data = division_.mean(quotient, this->sample_(mean[i] - training),
                                       weighted_mean[i], precision[i]);
      mean.set(i, this->symbols_.in_frame(offset, index, data) + training);
    }
    const auto energy =
        this->variance_.constant(1.0 * this->geometry_.hop / span_of(this->layout_));
    const auto variance = this->variance_(in_block + in_block * quotient.overshoot);
    return select(variance < energy, variance, energy);
  }

  GaussianDivision<A> division_;
  std::vector<Moments<A>> posteriors_;
};

}  // namespace turborx::inline TURBORX_TARGET
