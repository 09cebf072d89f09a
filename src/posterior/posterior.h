#pragma once

#include <vector>

#include "interaction/lookup.h"
#include "runtime/random.h"
#include "runtime/runner.h"

// What the posterior samplers share.

namespace gpp {

using Vector = std::vector<double>;

inline double dot(const double* a, const double* b, int n) {
  double sum = 0;
  for (int i = 0; i < n; ++i) sum += a[i] * b[i];
  return sum;
}

// Independent priors on linear functions of the parameters, as R tabulated
// them. Each is zero outside its range. Immutable, and so thread-safe.
struct Prior {
  struct Factor {
    Vector weights;
    Interval range;
    Lookup log_density;  // of the function less range.low
  };

  double operator()(const Vector& theta, Vector* gradient = nullptr) const {
    double sum = 0;
    for (const Factor& factor : factors) {
      const int n = length(factor.weights);
      const double value = dot(factor.weights.data(), theta.data(), n);
      if (!(value >= factor.range.low && value <= factor.range.high))
        return -kInf;
      sum += factor.log_density(value - factor.range.low);
      if (gradient == nullptr) continue;
      const double slope = factor.log_density.slope(value - factor.range.low);
      for (int k = 0; k < n; ++k) (*gradient)[k] += slope * factor.weights[k];
    }
    return sum;
  }

  std::vector<Factor> factors;
};

// A step size that tunes itself to an acceptance rate during the warm-up.
class StepSize {
 public:
  StepSize(double size, double target) : size_(size), target_(target) {}
  double operator()() const { return size_; }
  void learn(double log_ratio) {
    const double chance =
        log_ratio > -kInf ? std::exp(std::min(log_ratio, 0.0)) : 0;
    size_ *= std::exp(2 * (chance - target_) / std::sqrt(++count_ + 4));
  }
  void restart() { count_ = 0; }

 private:
  double size_;
  double target_;
  double count_ = 0;
};

// Gaussian random-walk proposals along the given directions.
class Walk {
 public:
  explicit Walk(std::vector<Vector> directions, double target = 0.3)
      : directions_(std::move(directions)),
        size_(1.5 / std::sqrt(std::max(length(directions_), 1)), target) {}

  bool is_still() const { return directions_.empty(); }

  Vector propose(Vector theta, Random& random) const {
    for (const Vector& direction : directions_) {
      const double step = size_() * random.normal();
      for (int k = 0; k < length(theta); ++k) theta[k] += step * direction[k];
    }
    return theta;
  }

  bool accept(double log_ratio, bool warming, Random& random) {
    if (warming) size_.learn(log_ratio);
    return -random.exponential() < log_ratio;
  }

 private:
  std::vector<Vector> directions_;
  StepSize size_;
};

// A Markov chain whose stationary law is a posterior.
class PosteriorChain {
 public:
  virtual ~PosteriorChain() = default;
  // `warmed` rises from 0 to 1 in the warm-up, when the chain may tune itself.
  virtual void step(double warmed) = 0;
  virtual Vector parameters() const = 0;
  // The random part of the intensity in each cell, if the model has one.
  virtual Vector field() const { return {}; }
};

struct PosteriorDraws {
  Vector parameters;  // draw by draw
  Vector mean_field;
};

inline PosteriorDraws run_posterior(PosteriorChain& chain, int warmup,
                                    int draws, Runner& runner) {
  PosteriorDraws out;
  for (int i = 0; i < warmup + draws; ++i) {
    runner.check();
    chain.step(i < warmup ? 1.0 * i / warmup : 1);
    runner.advance(1.0 / (warmup + draws));
    if (i < warmup) continue;
    const Vector theta = chain.parameters();
    out.parameters.insert(out.parameters.end(), theta.begin(), theta.end());
    const Vector field = chain.field();
    out.mean_field.resize(field.size());
    for (int k = 0; k < length(field); ++k)
      out.mean_field[k] += field[k] / draws;
  }
  return out;
}

}  // namespace gpp
