#include "cox/cluster_chain.h"

#include "cox/centres.h"
#include "cox/cluster_field.h"
#include "cox/cluster_likelihood.h"
#include "cox/split_merge.h"

namespace gpp {
namespace {

// The clusters settle for this share of the warm-up, so that they do not drag
// the parameters.
constexpr double kSettling = 0.05;

// The best rate of acceptance for a walk along one line.
constexpr double kLineAcceptance = 0.44;

// A sweep has a few updates for each centre that is expected, and some more in
// case those are few.
constexpr double kUpdatesPerCentre = 4;
constexpr double kLeastUpdates = 50;

// Steps of the scale, and along each level direction, between sweeps. With more
// the clusters would hold them back. The last are cheap: no exposure changes.
constexpr int kScaleRounds = 2;
constexpr int kLevelRounds = 3;

// The clusters given the parameters, then the parameters given the clusters.
class ClusterChain final : public PosteriorChain {
 public:
  ClusterChain(const ClusterProblem& problem, const Prior& prior, Vector start,
               Random& random, const Runner& runner)
      : problem_(problem),
        grid_(problem.grid),
        prior_(prior),
        random_(random),
        runner_(runner),
        footprint_(grid_),
        likelihood_(problem.data, footprint_, problem.most_points),
        estimate_field_(footprint_, random),
        trend_walk_(problem.trend_directions),
        scale_walk_(problem.scale_directions, kLineAcceptance),
        theta_(std::move(start)),
        law_(law_at(theta_, std::make_shared<CellTrend>(grid_, theta_))),
        copies_(grid_.clones, Clusters(problem.data, law_, footprint_)) {
    for (const Vector& direction : problem.level_directions)
      level_walks_.emplace_back(std::vector<Vector>{direction},
                                kLineAcceptance);
  }

  void step(double warmed) override {
    warming_ = warmed < 1;
    for (Clusters& clusters : copies_) update_clusters(clusters);
    if (warmed >= kSettling) update_parameters();
    if (!warming_ && problem_.wants_field)
      field_ = estimate_field_(copies_[0], law_);
  }

  Vector parameters() const override { return theta_; }

  // The random intensity over its mean.
  Vector field() const override { return field_; }

 private:
  using Exposures = ClusterLikelihood::Exposures;
  enum class Change { kLevel, kTrend, kScale };

  // `trend` is that of theta, up to a constant factor.
  ClusterLaw law_at(const Vector& theta,
                    std::shared_ptr<const CellTrend> trend) const {
    const auto linear = [&](const double* weights, const Vector& at) {
      return dot(weights, at.data(), grid_.width);
    };
    ClusterLaw law{std::exp(theta[grid_.width]),
                   std::exp(theta[grid_.width + 1]), 0, 0, std::move(trend)};
    if (!problem_.intercept.empty()) {
      law.shape =
          std::exp(linear(problem_.intercept.data(), theta)) / law.kappa;
    }
    const double factor = std::exp(linear(grid_.row(0), theta) -
                                   linear(grid_.row(0), law.trend->theta));
    law.level = factor / (law.kappa * law.mean_weight() * grid_.cell_area());
    return law;
  }

  // Births and deaths serve large clusters that overlap, but need every centre
  // in range. So they grow rare as centres outnumber points, and the mean cost
  // of a sweep follows the points. Its kind and length may depend on the
  // parameters, but never on the clusters.
  void update_clusters(Clusters& clusters) {
    const double centres = law_.kappa * footprint_.range(law_).area();
    const double chance = std::pow(1 + centres / problem_.data.size(), -2);
    const double updates = kUpdatesPerCentre * centres;
    if (random_.uniform() < chance) {
      sweep<Centres>(clusters, kLeastUpdates + updates);
    } else {
      sweep<SplitMerge>(clusters, chance * updates);
      clusters.reallocate(law_, random_, runner_);
    }
    clusters.recentre(law_, random_);
  }

  template <class Moves>
  void sweep(Clusters& clusters, double updates) {
    Moves moves(clusters, problem_.data, law_, footprint_, random_);
    for (int i = 0; i < updates; ++i) {
      runner_.check();
      moves.update();
    }
    moves.finish(clusters);
  }

  void update_parameters() {
    exposures_ = likelihood_.hold(copies_, law_, random_, runner_);
    log_density_ = log_density(theta_, law_, exposures_);
    for (int i = 0; i < kScaleRounds && !scale_walk_.is_still(); ++i)
      try_step(scale_walk_, Change::kScale);
    // A walk needs steps in proportion to its dimension, here less the level's.
    const int trend_rounds = 2 * std::max(grid_.width - 1, 1);
    for (int i = 0; i < trend_rounds && !trend_walk_.is_still(); ++i)
      try_step(trend_walk_, Change::kTrend);
    for (int i = 0; i < kLevelRounds; ++i) {
      for (Walk& walk : level_walks_) try_step(walk, Change::kLevel);
    }
    likelihood_.release(copies_, law_, exposures_);
  }

  double log_density(const Vector& theta, const ClusterLaw& law,
                     const Exposures& exposures) const {
    const double log_bases =
        grid_.plain_terms(theta) -
        problem_.data.size() * std::log(law.kappa * law.mean_weight());
    return prior_(theta) + grid_.clones * log_bases +
           likelihood_(law, exposures);
  }

  void try_step(Walk& walk, Change change) {
    runner_.check();
    Vector theta = walk.propose(theta_, random_);
    if (prior_(theta) == -kInf) {
      walk.accept(-kInf, warming_, random_);
      return;
    }
    ClusterLaw law =
        law_at(theta, change == Change::kTrend
                          ? std::make_shared<CellTrend>(grid_, theta)
                          : law_.trend);
    Exposures exposures =
        change == Change::kLevel ? exposures_ : likelihood_.exposures(law);
    const double then = log_density(theta, law, exposures);
    if (!walk.accept(then - log_density_, warming_, random_)) return;
    theta_ = std::move(theta);
    law_ = std::move(law);
    exposures_ = std::move(exposures);
    log_density_ = then;
  }

  const ClusterProblem& problem_;
  const CoxGrid& grid_;
  const Prior& prior_;
  Random& random_;
  const Runner& runner_;
  Footprint footprint_;
  ClusterLikelihood likelihood_;
  ClusterField estimate_field_;
  std::vector<Walk> level_walks_;
  Walk trend_walk_;
  Walk scale_walk_;
  bool warming_ = true;

  Vector theta_;
  ClusterLaw law_;
  std::vector<Clusters> copies_;
  Exposures exposures_;
  double log_density_ = 0;
  Vector field_;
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
