#include "turborx/links/tally.hpp"

#include <algorithm>
#include <functional>

namespace turborx {
namespace {

// Bounds memory when one frame takes far longer than those after it.
constexpr std::size_t kMaxWaiting = 1 << 15;

}  // namespace

Tally::Tally(std::uint64_t first_frame, std::uint64_t max_frames, std::uint64_t frame_errors)
    : first_frame_(first_frame), max_frames_(max_frames), frame_errors_(frame_errors) {}

std::optional<std::uint64_t> Tally::claim() {
  if (stopped() || all_claimed()) return std::nullopt;
  const std::scoped_lock lock(mutex_);
  if (all_claimed() || waiting_.size() == kMaxWaiting) return std::nullopt;
  waiting_.emplace_back();
  return first_frame_ + claimed_++;
}

void Tally::record(std::uint64_t frame, const FrameOutcome& outcome) {
  const std::scoped_lock lock(mutex_);
  waiting_.at(frame - first_frame_ - counts_.frames) = outcome;
  while (!stopped() && !waiting_.empty()) {
    const std::optional<FrameOutcome>& next = waiting_.front();
    if (!next) return;
    count(*next);
    waiting_.pop_front();
    if (frame_errors_ != 0 && counts_.frame_errors == frame_errors_) cancel();
  }
}

Counts Tally::counts() const {
  const std::scoped_lock lock(mutex_);
  return counts_;
}

void Tally::count(const FrameOutcome& outcome) {
  const std::size_t group = (first_frame_ + counts_.frames) % Counts::kGroups;
  ++counts_.frames;
  ++counts_.group_frames[group];
  if (outcome.bit_errors > 0) {
    ++counts_.frame_errors;
    ++counts_.group_errors[group];
    if (outcome.ok) ++counts_.undetected_errors;
  }
  counts_.bit_errors += outcome.bit_errors;
  counts_.iterations += outcome.iterations;
  counts_.channel_error += outcome.channel_error;
  counts_.channel_energy += outcome.channel_energy;
  counts_.rounds += outcome.rounds;
  std::ranges::transform(counts_.saturations, outcome.saturations, counts_.saturations.begin(),
                         std::plus{});
}

}  // namespace turborx
