#include "sampler/relabel.h"

#include <array>

#include "interaction/configuration.h"
#include "runtime/random.h"
#include "sampler/autocorrelation.h"

namespace gpp {
namespace {

// The chain runs for at least this many sweeps, and this many times the
// correlation time of what it watches.
constexpr int kLeastSweeps = 40;
constexpr double kTimesToForget = 10;

class Relabeller {
 public:
  Relabeller(const Labelling& problem, std::uint64_t seed, const Runner& runner)
      : problem_(problem),
        x_(problem.interaction, problem.space, problem.sites, runner),
        random_(seed),
        features_(problem.interaction.features()),
        description_(features_),
        leaders_(problem.interaction.leaders(problem.types)),
        energy_(problem.types),
        chance_(problem.types) {
    for (int type = 0; type < problem.types; ++type) {
      for (const int column : problem.interaction.columns(type)) {
        psi_.push_back(column < 0 ? 0 : problem.theta[column]);
      }
    }
  }

  // Returns the totals of the interaction's energy and of the types' numbers.
  std::array<double, 2> sweep(const Runner& runner) {
    std::array<double, 2> totals{};
    for (int k = 0; k < length(problem_.free); ++k) {
      runner.check();
      const int id = problem_.free[k];
      const Site old = x_.points()[id];
      x_.search(old, id, near_);
      weigh(id, old.at);
      const int type =
          draw(problem_.log_trend + std::ptrdiff_t{k} * problem_.types,
               static_cast<int>(old.mark));
      if (type != old.mark) x_.move(id, near_, {old.at, 1.0 * type}, near_);
      totals[0] += energy_[type];
      totals[1] += type;
    }
    return totals;
  }

  std::vector<int> types() const {
    std::vector<int> out;
    out.reserve(problem_.free.size());
    for (const int id : problem_.free) {
      out.push_back(static_cast<int>(x_.points()[id].mark));
    }
    return out;
  }

 private:
  // The energy of each type in the place of point `id`.
  void weigh(int id, Vec at) {
    for (int leader = 0; leader < problem_.types; ++leader) {
      if (leaders_[leader] != leader) continue;
      const auto found = problem_.interaction.describe(
          x_.query({at, 1.0 * leader}, near_, id), true, description_);
      for (int type = leader; type < problem_.types; ++type) {
        if (leaders_[type] == leader) energy_[type] = found ? 0 : -kInf;
      }
      for (int k = 0; found && k < found->size; ++k) {
        add_entry(leader, found->column[k], found->value[k]);
      }
    }
  }

  void add_entry(int leader, int column, double value) {
    const int feature = column % features_;
    const int only = column / features_ - 1;
    const int end = only < 0 ? problem_.types : only + 1;
    for (int type = std::max(only, 0); type < end; ++type) {
      if (leaders_[type] != leader) continue;
      energy_[type] += value * psi_[type * features_ + feature];
    }
  }

  int draw(const double* log_trend, int present) {
    double top = -kInf;
    for (int k = 0; k < problem_.types; ++k) {
      chance_[k] = log_trend[k] + energy_[k];
      top = std::max(top, chance_[k]);
    }
    if (top == -kInf) return present;
    double total = 0;
    for (double& chance : chance_) chance = total += std::exp(chance - top);
    const auto found = std::lower_bound(chance_.begin(), chance_.end(),
                                        random_.uniform() * total);
    return static_cast<int>(found - chance_.begin());
  }

  const Labelling& problem_;
  Configuration x_;
  Random random_;
  int features_;
  Description description_;
  std::vector<int> leaders_;
  std::vector<double> psi_;  // feature by type
  std::vector<double> energy_;
  std::vector<double> chance_;
  Neighbours near_;
};

}  // namespace

// The length is settled first, and the draw comes after as many sweeps again.
// Stopping on what the last sweeps showed would favour some states.
Labels relabel(const Labelling& problem, std::uint64_t seed,
               const Runner& runner) {
  Relabeller chain(problem, seed, runner);
  std::array<std::vector<double>, 2> traces;
  bool settled = false;
  for (int sweeps = kLeastSweeps;; sweeps *= 2) {
    while (length(traces[0]) < sweeps) {
      const std::array<double, 2> totals = chain.sweep(runner);
      for (const int k : {0, 1}) traces[k].push_back(totals[k]);
    }
    const double time =
        std::max(correlation_time(traces[0]), correlation_time(traces[1]));
    settled = kTimesToForget * time <= sweeps;
    if (settled || 4 * sweeps > problem.most_sweeps) break;
  }
  for (int k = 0; k < length(traces[0]); ++k) chain.sweep(runner);
  return {chain.types(), settled};
}

}  // namespace gpp
