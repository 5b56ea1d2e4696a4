// The `ldpc` kernel: soft-in soft-out belief propagation. See docs/kernels/ldpc.md.
#pragma once

#include <algorithm>
#include <vector>

#include "turborx/kernels/check_rules.hpp"
#include "turborx/kernels/code.hpp"

namespace turborx::inline TURBORX_TARGET {

/// Each lane decodes its own frame and starts and stops by itself, so none waits for another:
/// start() lanes, call iterate(), read the lanes that it finished, and start them again.
template <class A>
class LdpcDecoder {
 public:
  using Llr = LlrArithmetic<A>;
  using Word = Llr::Word;
  using Words = Llr::Words;
  static constexpr int kLanes = kLanesOf<Word>;

  struct Finished {
    int lane;
    bool ok;  ///< every check holds
    int iterations;
  };

  LdpcDecoder(const ParityCheck& checks, const DecoderOptions& options, const Formats& formats)
      : checks_(checks),
        options_(options),
        llr_(formats),
        posterior_(checks.n),
        channel_(flooding() ? checks.n : 0),
        next_posterior_(channel_.size()),
        messages_(checks.edges()),
        iterations_(kLanes),
        saturations_(kLanes) {
    options.check();
    std::size_t heaviest = 0;
    for (int r = 0; r < checks.rows(); ++r) heaviest = std::max(heaviest, checks.row(r).size());
    incoming_.resize(heaviest);
    rule_scratch_.resize(2 * heaviest);
  }

  [[nodiscard]] const Llr& arithmetic() const { return llr_; }
  [[nodiscard]] bool busy() const { return any(busy_); }
  [[nodiscard]] bool busy(int lane) const { return busy_[lane] != 0; }

  void start(int lane, const Word* llr) {
    write_lane(posterior_, lane, llr);
    write_lane(channel_, lane, llr);
    has_messages_[lane] = 0;
    busy_[lane] = -1;
    iterations_[lane] = 0;
    saturations_[lane] = {};
  }

  /// As start(), but carries on from the check-to-bit messages of an earlier round.
  void resume(int lane, const Word* llr, const Word* messages) {
    start(lane, llr);
    has_messages_[lane] = -1;
    for (int edge = 0; edge < checks_.edges(); ++edge) {
      Words& posterior = posterior_[checks_.columns[edge]];
      const Word applied = llr_.what_fits(posterior[lane], messages[edge]);
      messages_[edge][lane] = applied;
      posterior[lane] += applied;
    }
  }

  /// One iteration on every lane. A finished lane's results last until the next call.
  const std::vector<Finished>& iterate() {
    if (options_.rule == CheckRule::min_sum) {
      sweep<MinSum<Llr>>();
    } else {
      sweep<SumProduct<Llr>>();
    }
    has_messages_ = ~Mask<Words>{};
    retire_lanes();
    return finished_;
  }

  void read_posterior(int lane, Word* out) const { read_lane(posterior_, lane, out); }
  void read_messages(int lane, Word* out) const { read_lane(messages_, lane, out); }
  void add_saturations(int lane, Saturations& totals) const {
    std::ranges::transform(totals, saturations_[lane], totals.begin(), std::plus{});
  }

 private:
  [[nodiscard]] bool flooding() const { return options_.schedule == Schedule::flooding; }

  static void write_lane(std::vector<Words>& to, int lane, const Word* from) {
    Word* const words = reinterpret_cast<Word*>(to.data());
    const std::size_t size = to.size();
    for (std::size_t i = 0; i < size; ++i) words[i * kLanes + lane] = from[i];
  }

  static void read_lane(const std::vector<Words>& from, int lane, Word* to) {
    const Word* const words = reinterpret_cast<const Word*>(from.data());
    const std::size_t size = from.size();
    for (std::size_t i = 0; i < size; ++i) to[i] = words[i * kLanes + lane];
  }

  template <class Rule>
  void sweep() {
    if (!flooding()) return update_rows<Rule, false>(posterior_.data());
    next_posterior_ = channel_;
    update_rows<Rule, true>(next_posterior_.data());
    posterior_.swap(next_posterior_);
  }

  /// Layered decoding updates the posterior in place; flooding gathers the new one apart.
  template <class Rule, bool Flooding>
  void update_rows(Words* updated) {
    Rule rule(llr_, options_, rule_scratch_.data());
    typename Llr::Overflows overflows{};
    const Words* const posterior = posterior_.data();
    Words* const incoming = incoming_.data();
    const Mask<Words> has_messages = has_messages_;
    int collected_at = 0;
    for (int r = 0; r < checks_.rows(); ++r) {
      const int first = checks_.row_start[r];
      const int weight = checks_.row_start[r + 1] - first;
      const int* const columns = checks_.columns.data() + first;
      Words* const messages = messages_.data() + first;
      Mask<Words> signs{};
      rule.begin();
      for (int j = 0; j < weight; ++j) {
        const auto previous = bits_as<Words>(bits_as<Mask<Words>>(messages[j]) & has_messages);
        const Words to_check = posterior[columns[j]] - previous;
        incoming[j] = to_check;
        signs ^= bits_as<Mask<Words>>(to_check);
        rule.take(j, abs(to_check));
      }
      rule.turn(overflows);
      for (int j = weight - 1; j >= 0; --j) {
        const Words to_check = incoming[j];
        const Words to_bit = Llr::with_sign(rule.give(j, abs(to_check), overflows),
                                            signs ^ bits_as<Mask<Words>>(to_check));
        Words& sum = updated[columns[j]];
        const Words before = Flooding ? sum : to_check;
        const Words after = llr_.posterior(before + to_bit, overflows);
        sum = after;
        // Keep only what saturation let through. Taking back more than was added would erode a
        // confident bit until it flips.
        messages[j] = A::kIsFixed ? after - before : to_bit;
      }
      if (first + weight - collected_at >= kEdgesPerCollection || r % kEdgesPerCollection == 0) {
        llr_.collect(std::exchange(overflows, {}), saturations_);
        collected_at = first + weight;
      }
    }
    llr_.collect(overflows, saturations_);
  }

  /// Which of the `asked` lanes violate a check. Stops as soon as all of them do.
  [[nodiscard]] Mask<Words> violated(Mask<Words> asked) const {
    constexpr int kRowsBetweenLooks = 16;
    Mask<Words> failed{};
    for (int r = 0; r < checks_.rows(); ++r) {
      if (r % kRowsBetweenLooks == 0 && !any(asked & ~failed)) break;
      Mask<Words> parity{};
      for (const int column : checks_.row(r)) parity ^= posterior_[column] < 0;
      failed |= parity;
    }
    return failed;
  }

  void retire_lanes() {
    Mask<Words> exhausted{};
    for (int lane = 0; lane < kLanes; ++lane) {
      if (busy(lane) && ++iterations_[lane] == options_.iterations) exhausted[lane] = -1;
    }
    const Mask<Words> asked = options_.early_stop ? busy_ : exhausted;
    const Mask<Words> ok = asked & ~violated(asked);
    const Mask<Words> done = ok | exhausted;
    busy_ &= ~done;
    finished_.clear();
    for (int lane = 0; lane < kLanes; ++lane) {
      if (done[lane] != 0) finished_.push_back({lane, ok[lane] != 0, iterations_[lane]});
    }
  }

  const ParityCheck& checks_;
  DecoderOptions options_;
  Llr llr_;
  std::vector<Words> posterior_;
  std::vector<Words> channel_;
  std::vector<Words> next_posterior_;
  std::vector<Words> messages_;
  std::vector<Words> incoming_;
  std::vector<Words> rule_scratch_;
  /// Masking a fresh lane's old messages is cheaper than clearing them.
  Mask<Words> has_messages_{};
  Mask<Words> busy_{};
  std::vector<int> iterations_;
  std::vector<Saturations> saturations_;
  std::vector<Finished> finished_;
};

}  // namespace turborx::inline TURBORX_TARGET
