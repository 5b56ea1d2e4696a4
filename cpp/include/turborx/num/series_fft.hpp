// One unitary FFT over all the lanes.
#pragma once

#include "turborx/num/fft.hpp"
#include "turborx/num/series.hpp"

namespace turborx::inline TURBORX_TARGET {

/// The four-step method on a matrix of 16 columns, so the bits do not depend on the lanes.
template <class T>
class SeriesFft {
 public:
  static constexpr int kMinSize = 2 * kWidestLanes;

  /// `size` is a power of two.
  explicit SeriesFft(int size)
      : rows_(size / kColumns),
        stride_(rows_ + kWidestLanes),
        down_(arithmetic_, rows_),
        across_(arithmetic_, kColumns),
        column_{{{{}, rows_}, {{}, rows_}}},
        row_{{{{}, kColumns}, {{}, kColumns}}},
        twiddles_(size),
        transposed_(kColumns * stride_) {
    for (int row = 0; row < rows_; ++row) {
      for (int column = 0; column < kColumns; ++column) {
        twiddles_.set(row * kColumns + column, unit_phasor(-1.0 * row * column / size));
      }
    }
  }

  [[nodiscard]] int size() const { return rows_ * kColumns; }

  void forward(Series<T>& data) {
    for_each_vector<T>(kColumns, [&](int first) { transform_columns(data, first); });
    for_each_vector<T>(rows_, [&](int first) { transform_rows(first, data); });
  }

  void inverse(Series<T>& data) {
    data.re.swap(data.im);
    forward(data);
    data.re.swap(data.im);
  }

 private:
  static constexpr int kColumns = kWidestLanes;
  static constexpr int kLanes = kLanesOf<T>;

  void transform_columns(const Series<T>& data, int first) {
    auto& [in, out] = column_;
    for (int row = 0; row < rows_; ++row) in.keep(row, data.lanes(row * kColumns + first));
    down_.forward(in, out);
    T* const re = &transposed_.re[first * stride_];
    T* const im = &transposed_.im[first * stride_];
    for (int row = 0; row < rows_; ++row) {
      const auto turned = out[row] * twiddles_.lanes(row * kColumns + first);
#pragma GCC unroll 16
      for (int lane = 0; lane < kLanes; ++lane) {
        re[lane * stride_ + row] = turned.re[lane];
        im[lane * stride_ + row] = turned.im[lane];
      }
    }
  }

  void transform_rows(int first, Series<T>& data) {
    auto& [in, out] = row_;
    for (int i = 0; i < kColumns; ++i) in.keep(i, transposed_.lanes(i * stride_ + first));
    across_.forward(in, out);
    for (int i = 0; i < kColumns; ++i) {
      const auto values = out[i];
      if (rows_ >= kLanes) {
        data.set_lanes(i * rows_ + first, values);
        continue;
      }
      for (int row = 0; row < rows_; ++row) {
        data.set(i * rows_ + row, {values.re[row], values.im[row]});
      }
    }
  }

  Floating<T> arithmetic_;
  int rows_;
  int stride_;
  Fft<Floating<T>> down_;
  Fft<Floating<T>> across_;
  std::array<ComplexArray<Floating<T>>, 2> column_;
  std::array<ComplexArray<Floating<T>>, 2> row_;
  Series<T> twiddles_;
  Series<T> transposed_;
};

}  // namespace turborx::inline TURBORX_TARGET
