#include "turborx/kernels/ldpc.hpp"

#include "turborx/kernels/batch.hpp"

namespace turborx {
inline namespace TURBORX_TARGET {

/// Feeds a batch through the decoder's lanes, refilling each as soon as it finishes.
template <class A, class Real>
class BatchDecoder {
 public:
  BatchDecoder(const LdpcBatch<Real>& batch, const Formats& formats)
      : batch_(batch),
        decoder_(batch.code->checks(), batch.options, formats),
        input_signal_(formats.index("ldpc.input")),
        bits_(batch.code->n()),
        edges_(batch.code->checks().edges()),
        frame_in_lane_(Decoder::kLanes) {}

  Saturations run() {
    for (int lane = 0; lane < Decoder::kLanes; ++lane) refill(lane);
    while (decoder_.busy()) {
      for (const auto& finished : decoder_.iterate()) {
        deliver(finished);
        refill(finished.lane);
      }
    }
    return saturations_;
  }

 private:
  using Decoder = LdpcDecoder<A>;
  using Word = Decoder::Word;

  void refill(int lane) {
    if (next_frame_ == batch_.frames) return;
    const std::int64_t frame = frame_in_lane_[lane] = next_frame_++;
    const auto& llr = decoder_.arithmetic();
    const Real* const inputs = batch_.llr + frame * bits_.size();
    saturations_[input_signal_] += llr.read_inputs(std::span(inputs, bits_.size()), bits_.data());
    if (batch_.first_messages == nullptr) return decoder_.start(lane, bits_.data());
    const Real* const messages = batch_.first_messages + frame * edges_.size();
    for (std::size_t i = 0; i < edges_.size(); ++i) edges_[i] = llr.message_word(messages[i]);
    decoder_.resume(lane, bits_.data(), edges_.data());
  }

  void deliver(const Decoder::Finished& finished) {
    const std::int64_t frame = frame_in_lane_[finished.lane];
    batch_.ok[frame] = finished.ok;
    batch_.iterations[frame] = finished.iterations;
    decoder_.add_saturations(finished.lane, saturations_);
    decoder_.read_posterior(finished.lane, bits_.data());
    write_row(bits_, batch_.posterior, frame);
    if (batch_.messages == nullptr) return;
    decoder_.read_messages(finished.lane, edges_.data());
    write_row(edges_, batch_.messages, frame);
  }

  void write_row(const std::vector<Word>& words, Real* rows, std::int64_t frame) const {
    const auto unit = static_cast<Real>(decoder_.arithmetic().unit());
    std::ranges::transform(words, rows + frame * words.size(),
                           [unit](Word word) { return static_cast<Real>(word) * unit; });
  }

  const LdpcBatch<Real>& batch_;
  Decoder decoder_;
  int input_signal_;
  std::vector<Word> bits_;
  std::vector<Word> edges_;
  std::vector<std::int64_t> frame_in_lane_;
  std::int64_t next_frame_ = 0;
  Saturations saturations_{};
};

}  // namespace TURBORX_TARGET

template <Isa, class Real>
Saturations run_on(const LdpcBatch<Real>& batch, const Numerics& numerics) {
  Saturations saturations{};
  with_arithmetic(numerics, [&]<class A>(A& /*arithmetic*/) {
    saturations = BatchDecoder<A, Real>(batch, numerics.formats).run();
  });
  return saturations;
}

template Saturations run_on<kIsa>(const LdpcBatch<float>&, const Numerics&);
template Saturations run_on<kIsa>(const LdpcBatch<double>&, const Numerics&);

}  // namespace turborx
