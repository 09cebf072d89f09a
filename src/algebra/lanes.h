#pragma once

// Arithmetic on a number for each of several types. The numbers lie side by
// side, padded with zeros to whole packs, so that vector instructions apply.

namespace gpp {

template <int kPack>
struct PackOf;

template <>
struct PackOf<1> {
  using Type = double;
};

template <>
struct PackOf<2> {
  using Type [[gnu::vector_size(16), gnu::aligned(8), gnu::may_alias]] = double;
};

// With kPack = 1 there is just one lane, and no loop.
template <int kPack>
class Lanes {
 public:
  explicit Lanes(int used) : padded_((used + kPack - 1) / kPack * kPack) {}

  int size() const { return kPack == 1 ? 1 : padded_; }

  // sum += a * x
  void add(double* sum, double a, const double* x) const {
    for (int k = 0; k < size(); k += kPack) at(sum + k) += a * at(x + k);
  }

  // sum += x * y
  void add(double* sum, const double* x, const double* y) const {
    for (int k = 0; k < size(); k += kPack) {
      at(sum + k) += at(x + k) * at(y + k);
    }
  }

  // out = x * y
  void multiply(double* out, const double* x, const double* y) const {
    for (int k = 0; k < size(); k += kPack) at(out + k) = at(x + k) * at(y + k);
  }

  void fill(double* out, double a) const {
    for (int k = 0; k < size(); k += kPack) at(out + k) = Pack{} + a;
  }

 private:
  using Pack = typename PackOf<kPack>::Type;

  static Pack& at(double* place) { return *reinterpret_cast<Pack*>(place); }
  static const Pack& at(const double* place) {
    return *reinterpret_cast<const Pack*>(place);
  }

  int padded_;
};

}  // namespace gpp
