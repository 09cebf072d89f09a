#include "posterior/exchange.h"

#include "sampler/metropolis.h"

namespace gpp {
namespace {

// Draws patterns at any parameters, on its own copy of the trend table.
class Auxiliary {
 public:
  Auxiliary(const ExchangeProblem& problem, Random& random, Runner& runner)
      : problem_(problem),
        random_(random),
        runner_(runner),
        trend_(problem.model.trend),
        columns_(length(problem.centre) - problem.model.interaction.size()) {}

  double ceiling(const Vector& theta) const {
    double sum = 0;
    for (int k = 0; k < length(problem_.rise); ++k) {
      const double psi = theta[columns_ + k];
      if (psi != 0)
        sum += std::abs(psi) * (psi > 0 ? problem_.rise : problem_.fall)[k];
    }
    return sum;
  }

  Vector statistic(const Vector& theta) {
    for (std::size_t i = 0; i < trend_.values.size(); ++i) {
      trend_.values[i] =
          std::exp(dot(row(i), theta.data(), columns_) + problem_.offset[i]);
    }
    const Model& base = problem_.model;
    const Model model{base.interaction,
                      base.window,
                      trend_,
                      base.space,
                      Vector(theta.begin() + columns_, theta.end()),
                      ceiling(theta),
                      base.most_points,
                      {},
                      base.runaway};
    Vector total(theta.size());
    for (const ExchangeProblem::Stage& stage : problem_.stages) {
      const std::vector<Site> sites = draw(model, stage);
      for (const Site& u : sites) {
        const int cell = std::max(trend_.cell_of(u.at), 0);
        const double* z = row(trend_.entry(cell, trend_.slice_of(u.mark)));
        for (int k = 0; k < columns_; ++k) total[k] += z[k];
      }
      const State state(model, model.space, stage.fixed, sites, true, runner_);
      for (int k = 0; k < length(state.total()); ++k)
        total[columns_ + k] += state.total()[k];
    }
    return total;
  }

 private:
  const double* row(std::size_t entry) const {
    return problem_.design.data() + entry * columns_;
  }

  std::vector<Site> draw(const Model& model,
                         const ExchangeProblem::Stage& stage) {
    const Sources sources(trend_, model.window.bounds(), stage.slice, false);
    if (problem_.steps == 0) {
      return draw_perfect(model, sources.births, stage.fixed, problem_.limits,
                          random_, runner_);
    }
    State state(model, model.space, stage.fixed, stage.data, false, runner_);
    Metropolis(state, sources, problem_.moves, random_, runner_)
        .run(problem_.steps);
    return state.free_sites();
  }

  const ExchangeProblem& problem_;
  Random& random_;
  Runner& runner_;
  TrendTable trend_;
  int columns_;
};

class Exchange final : public PosteriorChain {
 public:
  Exchange(const ExchangeProblem& problem, const Prior& prior, Vector start,
           Random& random, Runner& runner)
      : problem_(problem),
        prior_(prior),
        theta_(std::move(start)),
        random_(random),
        walk_(problem.directions, 0.2),
        auxiliary_(problem, random, runner) {}

  void step(double warmed) override {
    const int count = warmed < 1 ? 1 : problem_.updates;
    for (int i = 0; i < count; ++i) update(warmed < 1);
  }

  Vector parameters() const override { return theta_; }

 private:
  // Acceptance is delayed (Christen and Fox 2005): the guess screens out wild
  // proposals, whose draws might never coalesce, and is then divided out.
  void update(bool warming) {
    const Vector next = walk_.propose(theta_, random_);
    const double screen = guess(next) - guess(theta_);
    double log_ratio = prior_(next) - prior_(theta_) - screen;
    if (log_ratio > -kInf && auxiliary_.ceiling(next) < kInf &&
        -random_.exponential() < screen) {
      const Vector drawn = auxiliary_.statistic(next);
      for (int k = 0; k < length(next); ++k) {
        log_ratio += (next[k] - theta_[k]) * (problem_.observed[k] - drawn[k]);
      }
    } else {
      log_ratio = -kInf;
    }
    if (walk_.accept(log_ratio, warming, random_)) theta_ = next;
  }

  double guess(Vector theta) const {
    for (int k = 0; k < length(theta); ++k) theta[k] -= problem_.centre[k];
    double sum = 0;
    for (const Vector& row : problem_.whiten) {
      sum += std::pow(dot(row.data(), theta.data(), length(theta)), 2);
    }
    return -sum / 2;
  }

  const ExchangeProblem& problem_;
  const Prior& prior_;
  Vector theta_;
  Random& random_;
  Walk walk_;
  Auxiliary auxiliary_;
};

}  // namespace

Vector exchange_draw(const ExchangeProblem& problem, const Vector& theta,
                     Random& random, Runner& runner) {
  return Auxiliary(problem, random, runner).statistic(theta);
}

std::unique_ptr<PosteriorChain> exchange_chain(const ExchangeProblem& problem,
                                               const Prior& prior, Vector start,
                                               Random& random, Runner& runner) {
  return std::make_unique<Exchange>(problem, prior, std::move(start), random,
                                    runner);
}

}  // namespace gpp
