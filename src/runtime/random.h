#pragma once

#include <array>
#include <cmath>
#include <cstdint>

namespace gpp {

// The xoshiro256++ generator of Blackman and Vigna, seeded by splitmix64.
// Each task owns one, so results do not depend on the number of threads.
class Random {
 public:
  explicit Random(std::uint64_t seed) {
    for (std::uint64_t& word : state_) {
      seed += 0x9e3779b97f4a7c15ULL;
      word = scramble(seed);
    }
  }

  static std::uint64_t scramble(std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
    return z ^ (z >> 31U);
  }

  std::uint64_t bits() {
    const std::uint64_t result = rotate(state_[0] + state_[3], 23) + state_[0];
    const std::uint64_t shifted = state_[1] << 17U;
    state_[2] ^= state_[0];
    state_[3] ^= state_[1];
    state_[1] ^= state_[2];
    state_[0] ^= state_[3];
    state_[2] ^= shifted;
    state_[3] = rotate(state_[3], 45);
    return result;
  }

  // Uniform on (0, 1), never an end point.
  double uniform() {
    return (static_cast<double>(static_cast<std::int64_t>(bits() >> 12U)) +
            0.5) *
           0x1p-52;
  }

  double between(double low, double high) {
    return low + (high - low) * uniform();
  }

  // Uniform on 0, ..., n - 1.
  int below(int n) { return static_cast<int>(uniform() * n); }

  double exponential() { return -std::log(uniform()); }

  // By Box and Muller's transform.
  double normal() {
    const double radius = std::sqrt(2 * exponential());
    return radius * std::cos(6.283185307179586 * uniform());
  }

  // Of unit scale, by Marsaglia and Tsang's rejection method.
  double gamma(double shape) {
    if (shape < 1) {
      const double larger = gamma(shape + 1);
      return larger * std::exp(-exponential() / shape);
    }
    const double d = shape - 1.0 / 3;
    for (;;) {
      const double z = normal();
      const double v = std::pow(1 + z / std::sqrt(9 * d), 3);
      if (v > 0 && -exponential() < z * z / 2 + d * (1 - v + std::log(v)))
        return d * v;
    }
  }

 private:
  static std::uint64_t rotate(std::uint64_t x, unsigned k) {
    return (x << k) | (x >> (64U - k));
  }

  std::array<std::uint64_t, 4> state_{};
};

}  // namespace gpp
