#include "cox/hartley.h"

#include <cmath>
#include <complex>
#include <unsupported/Eigen/FFT>

namespace gpp {

struct Hartley::Plan {
  Eigen::FFT<double> fft;
  std::vector<std::complex<double>> in;
  std::vector<std::complex<double>> out;
};

Hartley::Hartley(int columns, int rows)
    : columns_(columns), rows_(rows), plan_(std::make_unique<Plan>()) {}

Hartley::~Hartley() = default;

// Two real lines go through one complex FFT, as its real and imaginary parts.
// Both sides of the torus are even, so every line has a partner.
void Hartley::lines(double* values, int count, int apart, int length,
                    int stride) {
  auto& in = plan_->in;
  auto& out = plan_->out;
  in.resize(length);
  out.resize(length);
  const double scale = 0.5 / std::sqrt(length);
  const std::ptrdiff_t step = stride;
  for (std::ptrdiff_t line = 0; line < count; line += 2) {
    double* a = values + line * apart;
    double* b = a + apart;
    for (int i = 0; i < length; ++i) in[i] = {a[i * step], b[i * step]};
    plan_->fft.fwd(out.data(), in.data(), length);
    for (int k = 0; k < length; ++k) {
      const std::complex<double> sum = out[k] + out[k == 0 ? 0 : length - k];
      const std::complex<double> gap = out[k] - out[k == 0 ? 0 : length - k];
      a[k * step] = scale * (sum.real() - gap.imag());
      b[k * step] = scale * (sum.imag() + gap.real());
    }
  }
}

void Hartley::from_rows(std::vector<double>& values, int rows) {
  lines(values.data(), rows, columns_, columns_, 1);
  lines(values.data(), columns_, 1, rows_, columns_);
}

void Hartley::to_rows(std::vector<double>& values, int rows) {
  lines(values.data(), columns_, 1, rows_, columns_);
  lines(values.data(), rows, columns_, columns_, 1);
}

}  // namespace gpp
