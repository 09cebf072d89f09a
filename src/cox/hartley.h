#pragma once

#include <memory>
#include <vector>

namespace gpp {

// The orthonormal Hartley transform along both axes of a torus, x fastest. It
// is real, is its own inverse, and diagonalises any covariance that is even in
// x and in y. Each thread needs its own.
class Hartley {
 public:
  Hartley(int columns, int rows);
  ~Hartley();

  // The input is zero outside its first `rows` rows.
  void from_rows(std::vector<double>& values, int rows);
  // Only the first `rows` rows of the output are computed.
  void to_rows(std::vector<double>& values, int rows);

 private:
  struct Plan;

  void lines(double* values, int count, int apart, int length, int stride);

  int columns_;
  int rows_;
  std::unique_ptr<Plan> plan_;
};

}  // namespace gpp
