#include "cox/cluster_chain.h"

namespace gpp {
namespace {

// Stirling's series; std::lgamma writes to a global.
double log_gamma(double x) {
  double shifted = 1;
  while (x < 10) shifted *= x++;
  const double z = 1 / (x * x);
  return (x - 0.5) * std::log(x) - x + std::log(2 * kPi) / 2 +
         (1.0 / 12 - z * (1.0 / 360 - z / 1260)) / x - std::log(shifted);
}

// A sweep of the centres, then the parameters given the centres.
class ClusterChain final : public PosteriorChain {
 public:
  ClusterChain(const ClusterProblem& problem, const Prior& prior, Vector start,
               Random& random, const Runner& runner)
      : problem_(problem),
        grid_(problem.grid),
        prior_(prior),
        theta_(std::move(start)),
        random_(random),
        runner_(runner),
        walk_(problem.directions),
        scale_walk_(problem.scale_directions, 0.4),
        law_(law_at(theta_)),
        copies_(grid_.clones, Centres(grid_, problem.data, law_)) {}

  void step(double warmed) override {
    // The length of a sweep follows the parameters, never the centres.
    const double updates = 50 + 4 * law_.kappa * copies_[0].area();
    masses_.assign(grid_.cells(), 0);
    for (Centres& centres : copies_) {
      for (int i = 0; i < updates; ++i) {
        runner_.check();
        centres.update(law_, random_);
      }
      centres.add_masses(masses_);
    }
    // The centres settle first, so that they do not drag the parameters.
    if (warmed < 0.05) return;
    update_intensities(warmed < 1);
    for (int i = 0; i < 2 && !scale_walk_.is_still(); ++i)
      update_scale(warmed < 1);
  }

  Vector parameters() const override { return theta_; }

  // The random intensity over its mean.
  Vector field() const override {
    const double mean =
        grid_.clones * law_.kappa * (law_.shape > 0 ? law_.shape : 1);
    Vector out = masses_;
    for (double& value : out)
      value *= grid_.cells() / grid_.frame.area() / mean;
    return out;
  }

 private:
  double log_shape(const Vector& theta) const {
    if (problem_.intercept.empty()) return 0;
    return dot(problem_.intercept.data(), theta.data(), grid_.width) -
           theta[grid_.width];
  }

  ClusterLaw law_at(const Vector& theta) const {
    const double log_kappa = theta[grid_.width];
    ClusterLaw law{std::exp(log_kappa), std::exp(theta[grid_.width + 1]),
                   problem_.intercept.empty() ? 0 : std::exp(log_shape(theta)),
                   Vector(grid_.cells())};
    const double level = std::exp(-log_kappa - log_shape(theta)) *
                         grid_.cells() / grid_.frame.area();
    for (int part = 0; part < grid_.parts(); ++part)
      law.base[grid_.cell[part]] += level * grid_.mass_at(part, theta);
    return law;
  }

  double log_density(const Vector& theta, const ClusterLaw& law,
                     double log_weights) const {
    const double log_kappa = theta[grid_.width];
    double sum =
        prior_(theta) - dot(law.base.data(), masses_.data(), grid_.cells());
    for (const Centres& centres : copies_) {
      sum += grid_.plain_terms(theta) -
             problem_.data.size() * (log_kappa + log_shape(theta)) +
             centres.size() * log_kappa - law.kappa * centres.area();
      if (law.shape > 0) sum -= centres.size() * log_gamma(law.shape);
    }
    return sum + law.shape * log_weights;
  }

  void update_intensities(bool warming) {
    double log_weights = 0;
    for (const Centres& centres : copies_)
      log_weights += centres.sum_log_weight();
    double now = log_density(theta_, law_, log_weights);
    for (int i = 0; i < 2 * grid_.width + 2; ++i) {
      Vector next = walk_.propose(theta_, random_);
      ClusterLaw law = law_at(next);
      const double then = log_density(next, law, log_weights);
      if (!walk_.accept(then - now, warming, random_)) continue;
      theta_ = std::move(next);
      law_ = std::move(law);
      now = then;
    }
  }

  void update_scale(bool warming) {
    const Vector next = scale_walk_.propose(theta_, random_);
    ClusterLaw law = law_;
    law.scale = std::exp(next.back());
    double log_ratio = prior_(next) - prior_(theta_);
    if (law.kappa * grid_.frame.grown(Centres::kReach * law.scale).area() >
        problem_.most_centres) {
      log_ratio = -kInf;
    }
    std::vector<Centres> rescaled;
    for (int k = 0; k < grid_.clones && log_ratio > -kInf; ++k) {
      rescaled.push_back(copies_[k].rescaled(law, random_));
      log_ratio +=
          rescaled[k].log_likelihood(law) - copies_[k].log_likelihood(law_);
    }
    if (!scale_walk_.accept(log_ratio, warming, random_)) return;
    theta_ = next;
    law_ = std::move(law);
    copies_ = std::move(rescaled);
  }

  const ClusterProblem& problem_;
  const CoxGrid& grid_;
  const Prior& prior_;
  Vector theta_;
  Random& random_;
  const Runner& runner_;
  Walk walk_;
  Walk scale_walk_;
  ClusterLaw law_;
  std::vector<Centres> copies_;
  Vector masses_;  // of all the copies' kernels, in each cell
};

}  // namespace

std::unique_ptr<PosteriorChain> cluster_chain(const ClusterProblem& problem,
                                              const Prior& prior, Vector start,
                                              Random& random,
                                              const Runner& runner) {
  return std::make_unique<ClusterChain>(problem, prior, std::move(start),
                                        random, runner);
}

}  // namespace gpp
