// Small complex matrices. A library's would not give the same bits on every processor.
#pragma once

#include <array>

#include "turborx/num/complex.hpp"

namespace turborx::inline TURBORX_TARGET {

template <std::size_t Size>
using SmallVector = std::array<Complex<double>, Size>;
template <std::size_t Size>
using SmallMatrix = std::array<SmallVector<Size>, Size>;

template <class Row>
Complex<double> dot(const Row& a, const Row& b) {
  Complex<double> sum{};
  for (std::size_t i = 0; i < a.size(); ++i) sum = sum + a[i] * b[i];
  return sum;
}

template <std::size_t Size>
SmallVector<Size> times(const SmallMatrix<Size>& matrix, const SmallVector<Size>& x) {
  SmallVector<Size> y{};
  for (std::size_t i = 0; i < Size; ++i) y[i] = dot(matrix[i], x);
  return y;
}

/// Adds `weight` conj(row) to `sum`.
template <std::size_t Size>
void add_conjugate(SmallVector<Size>& sum, const SmallVector<Size>& row,
                   const Complex<double>& weight) {
  for (std::size_t i = 0; i < Size; ++i) sum[i] = sum[i] + times_conj(weight, row[i]);
}

/// For a Hermitian, positive definite matrix, by Gauss-Jordan elimination in place.
template <class Matrix>
Matrix inverse_of(Matrix matrix) {
  const std::size_t size = matrix.size();
  for (std::size_t p = 0; p < size; ++p) {
    const double scale = 1 / matrix[p][p].re;
    matrix[p][p] = {1, 0};
    for (auto& entry : matrix[p]) entry = entry * scale;
    for (std::size_t i = 0; i < size; ++i) {
      if (i == p) continue;
      const auto weight = std::exchange(matrix[i][p], {0, 0});
      for (std::size_t j = 0; j < size; ++j) matrix[i][j] = matrix[i][j] - weight * matrix[p][j];
    }
  }
  return matrix;
}

}  // namespace turborx::inline TURBORX_TARGET
