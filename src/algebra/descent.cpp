#include "algebra/descent.h"

#include <algorithm>
#include <cmath>

#include "plane/basic.h"

namespace gpp {
namespace {

// The sweeps end when no step lowers the objective by more than about this.
constexpr double kLeastGain = 1e-16;
constexpr int kMostSweeps = 20000;

class Descender {
 public:
  explicit Descender(const Descent& problem)
      : problem_(problem),
        size_(length(problem.start)),
        at_(problem.start),
        slope_(problem.slope) {
    for (int g = 0; g < length(problem.ends); ++g) {
      curvature_.push_back(curvature_of(g));
    }
  }

  // Returns the greatest gain. With `all`, groups at zero get their turn too.
  double sweep(bool all) {
    double gain = 0;
    for (int g = 0; g < length(problem_.ends); ++g) {
      if (curvature_[g] > 0 && (all || !is_zero(g))) {
        gain = std::max(gain, step(g));
      }
    }
    return gain;
  }

  const std::vector<double>& at() const { return at_; }

 private:
  int first(int g) const { return g == 0 ? 0 : problem_.ends[g - 1]; }
  const double* column(int j) const {
    return problem_.hessian + static_cast<std::size_t>(j) * size_;
  }

  bool is_zero(int g) const {
    return std::all_of(at_.begin() + first(g), at_.begin() + problem_.ends[g],
                       [](double b) { return b == 0; });
  }

  // Gershgorin's bound on the eigenvalues of the group's block.
  double curvature_of(int g) const {
    double most = 0;
    for (int j = first(g); j < problem_.ends[g]; ++j) {
      double sum = 0;
      for (int i = first(g); i < problem_.ends[g]; ++i) {
        sum += std::abs(column(j)[i]);
      }
      most = std::max(most, sum);
    }
    return most;
  }

  // Minimises a round bowl that lies above the objective and touches it here.
  // For a group of one the bowl is the objective.
  double step(int g) {
    const int begin = first(g);
    const double curvature = curvature_[g];
    target_.clear();
    double squares = 0;
    for (int j = begin; j < problem_.ends[g]; ++j) {
      const double free = at_[j] + slope_[j] / curvature;
      target_.push_back(
          (free < 0 ? problem_.lower[j] : problem_.upper[j]) == 0 ? 0 : free);
      squares += target_.back() * target_.back();
    }
    const double shrunk = std::sqrt(squares) - problem_.strength / curvature;
    const double factor = shrunk > 0 ? shrunk / std::sqrt(squares) : 0;
    double moved = 0;
    for (int j = begin; j < problem_.ends[g]; ++j) {
      const double next = std::clamp(factor * target_[j - begin],
                                     problem_.lower[j], problem_.upper[j]);
      moved += (next - at_[j]) * (next - at_[j]);
      move(j, next);
    }
    return curvature * moved;
  }

  void move(int j, double next) {
    const double change = next - at_[j];
    if (change == 0) return;
    at_[j] = next;
    const double* own = column(j);
    for (int i = 0; i < size_; ++i) slope_[i] -= change * own[i];
  }

  const Descent& problem_;
  int size_;
  std::vector<double> at_;
  std::vector<double> slope_;
  std::vector<double> curvature_;
  std::vector<double> target_;
};

}  // namespace

std::vector<double> descend(const Descent& problem, const Runner& runner) {
  Descender descender(problem);
  bool all = true;
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    runner.check();
    const bool is_still = descender.sweep(all) < kLeastGain;
    if (is_still && all) break;
    all = is_still;
  }
  return descender.at();
}

}  // namespace gpp
