#pragma once

#include "turborx/links/ftn/channel.hpp"
#include "turborx/links/ftn/cyclic_receivers.hpp"
#include "turborx/links/ftn/ep_receiver.hpp"
#include "turborx/links/ftn/thesis_receivers.hpp"

namespace turborx::inline TURBORX_TARGET {

struct FtnModel : FtnLayout {
  using FtnLayout::FtnLayout;
  using Channel = FtnChannel;

  /// Its samples are the symbols that drive the pulse, with zeros for the guards and the echoes.
  class Modulator {
   public:
    explicit Modulator(const FtnLayout& layout) : layout_(layout), data_(layout.shape.symbols) {}

    void modulate(const std::uint8_t* bits, Sample* samples) {
      layout_.alphabet.map(bits, layout_.shape.symbols, data_.data());
      std::fill_n(samples, layout_.shape.samples, 0);
      Sample* const symbols = samples + kGuard;
      for (int i = 0; i < std::ssize(data_); ++i) symbols[layout_.data_positions[i]] = data_[i];
      for (int i = 0; i < layout_.length; ++i) {
        const std::complex<double> training{layout_.training[i].re, layout_.training[i].im};
        symbols[i] = Sample((std::complex<double>(symbols[i]) + training) * layout_.amplitude);
      }
      if (layout_.prefix > 0) insert_prefixes(samples);
    }

   private:
    /// The last subblock moves first, so that none is overwritten.
    void insert_prefixes(Sample* samples) const {
      const int size = layout_.subblock;
      for (int block = layout_.length / size - 1; block >= 0; --block) {
        const Sample* const from = samples + kGuard + block * size;
        Sample* const to = samples + layout_.first_sample(block);
        std::copy_backward(from, from + size, to + size);
        std::copy_n(to + size - layout_.prefix, layout_.prefix, to - layout_.prefix);
      }
    }

    const FtnLayout& layout_;
    std::vector<Sample> data_;
  };

  [[nodiscard]] static bool interleaved() { return true; }

  /// h' Toeplitz(g) h over the rows within the frame: what the pulse lets through of these taps.
  [[nodiscard]] double channel_energy(std::span<const Sample> csi) const {
    double energy = 0;
    for (int lag = 0; lag < taps; ++lag) {
      const double weight = (lag == 0 ? 1 : 2) * pulse(lag);
      for (int row = 1; csi_position(row) + kGuard < shape.samples; ++row) {
        float correlation = 0;
        for (int i = row * taps + lag; i < (row + 1) * taps; ++i) {
          correlation += csi[i].real() * csi[i - lag].real() + csi[i].imag() * csi[i - lag].imag();
        }
        energy += weight * correlation;
      }
    }
    return energy;
  }

  template <class A>
  std::unique_ptr<Detector<A>> detector(A& arithmetic, const std::string& name) const {
    const bool cyclic = name == "cp-mmse" || name == "cp-mmse-w";
    require(cyclic == (prefix > 0), "cp-mmse and cp-mmse-w need a prefix, and no other takes one");
    if (cyclic) return std::make_unique<CyclicDetector<A>>(arithmetic, *this, name == "cp-mmse-w");
    const bool known = known_channel || name == "genie";
    require(known || pilot_power > 0, "estimating the channel needs a pilot_power above 0");
    if (name == "ep" || name == "genie") {
      return std::make_unique<FtnEpDetector<A>>(arithmetic, *this, known);
    }
    const bool refined = name.starts_with("r-");
    if (name == "jced" || name == "r-jced") {
      return std::make_unique<JcedDetector<A>>(arithmetic, *this, refined);
    }
    require(name == "gamp-jced" || name == "r-gamp-jced", "ftn has no receiver named " + name);
    return std::make_unique<GampJcedDetector<A>>(arithmetic, *this, refined);
  }
};

}  // namespace turborx::inline TURBORX_TARGET
