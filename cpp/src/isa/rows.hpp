// Moves the rows of a caller's arrays into lanes and back.
#pragma once

#include <array>
#include <complex>

#include "turborx/kernels/batch.hpp"
#include "turborx/num/arithmetic.hpp"
#include "turborx/num/require.hpp"

namespace turborx::inline TURBORX_TARGET {

/// The rows that one vector of lanes holds. Lanes past the last row read zeros.
template <class A>
class Rows {
 public:
  Rows(std::int64_t rows, int batch)
      : first_(std::int64_t{batch} * A::kLanes),
        live_(static_cast<int>(std::min<std::int64_t>(A::kLanes, rows - first_))) {}

  /// Column `column` of an array `width` wide.
  [[nodiscard]] Value<A> read(const double* from, const Signal<A>& signal, int column = 0,
                              int width = 1) const {
    std::array<double, A::kLanes> values{};
    for (int lane = 0; lane < live_; ++lane) values[lane] = from[(first_ + lane) * width + column];
    return signal.quantise(values.data());
  }

  void read(const double* from, Array<A>& to) const {
    for (int i = 0; i < to.size(); ++i) to.keep(i, read(from, to.signal(), i, to.size()));
  }

  void read(const std::complex<double>* from, ComplexArray<A>& to) const {
    read(reinterpret_cast<const double*>(from), to.parts());
  }

  void write(const Value<A>& value, const Signal<A>& signal, double* to) const {
    for (int lane = 0; lane < live_; ++lane) to[first_ + lane] = signal.real(A::words(value)[lane]);
  }

  void write(const Array<A>& from, double* to) const {
    for (int lane = 0; lane < live_; ++lane) {
      double* const row = to + (first_ + lane) * from.size();
      for (int i = 0; i < from.size(); ++i) row[i] = from.real(i, lane);
    }
  }

  void write(const ComplexArray<A>& from, std::complex<double>* to) const {
    write(from.parts(), reinterpret_cast<double*>(to));
  }

 private:
  std::int64_t first_;
  int live_;
};

/// Builds a `Pass` in the chosen arithmetic, and runs it on every vector of the batch's rows.
template <template <class> class Pass, class Batch>
Saturations run_on_rows(const Batch& batch, const Numerics& numerics) {
  Saturations saturations{};
  with_arithmetic(numerics, [&]<class A>(A& arithmetic) {
    Pass<A> pass(arithmetic, batch);
    for_each_batch(arithmetic, batch.blocks, [&](int i) { pass.run(Rows<A>(batch.blocks, i)); });
    arithmetic.move_saturations_to(saturations);
  });
  return saturations;
}

}  // namespace turborx::inline TURBORX_TARGET
