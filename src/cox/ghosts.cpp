#include "cox/ghosts.h"

#include "cox/log_product.h"
#include "sampler/model.h"

namespace gpp {
namespace {

// The way with the smaller total is the cheaper, and its odds are the ratio of
// the totals to this power. A steeper choice would hold the parameters back.
constexpr double kThrift = 3;

// The ceiling is at least this many times the total. Factors near zero tie the
// parameters, and by area most shares may be near 1.
constexpr double kHeadroomByArea = 2;
constexpr double kHeadroomByTrend = 1.1;

// Above that its log is uniform, over about this many standard deviations of
// log T, and at most over 1.
constexpr double kHeadroomSpread = 6;

}  // namespace

double Ghosts::total(const ClusterLaw& law, bool by_area) const {
  const CoxGrid& grid = footprint_.grid();
  const double extent = by_area ? footprint_.range(law).area()
                                : law.mean_weight() * law.level *
                                      law.trend->total() * grid.cell_area();
  return grid.clones * law.kappa * extent;
}

double Ghosts::chance_by_area(const ClusterLaw& law) const {
  return 1 / (1 + std::pow(total(law, true) / total(law, false), kThrift));
}

double Ghosts::share(const Ghost& ghost, double exposure,
                     const ClusterLaw& law) const {
  const double fertile = -std::expm1(law.log_discount(0, exposure));
  if (by_area_) return fertile;
  const Vec offset = ghost.place.offset;
  if (std::max(std::abs(offset.x), std::abs(offset.y)) > kKernelReach) return 0;
  const double expected = law.mean_weight() * law.level * exposure;
  return expected > 0 ? fertile / expected : 1;
}

// A place from the law of c. The `quantile` fixes its height, or its cell.
Ghosts::Ghost Ghosts::candidate(double quantile, const ClusterLaw& law,
                                Random& random) const {
  const CoxGrid& grid = footprint_.grid();
  const double s = random.uniform();
  if (by_area_) {
    const Box offsets = Box::around({}, kKernelReach);
    return {{grid.frame.at(s, quantile), offsets.at(s, quantile)}, 0};
  }
  const Vector& cumulative = law.trend->cumulative;
  const int cell = std::lower_bound(cumulative.begin(), cumulative.end(),
                                    quantile * law.trend->total()) -
                   cumulative.begin();
  const int row = cell / grid.columns;
  const Vec anchor = grid.frame.at((cell % grid.columns + s) / grid.columns,
                                   (row + random.uniform()) / grid.rows);
  return {{anchor, normal_pair(random)}, cell};
}

Vector Ghosts::draw(const ClusterLaw& law, int clusters, Random& random,
                    const Runner& runner) {
  by_area_ = random.uniform() < chance_by_area(law);
  const double now = total(law, by_area_);
  const double spread = std::min(kHeadroomSpread / std::sqrt(clusters), 1.0);
  totals_.high = now * std::exp(spread * random.uniform());
  totals_.low = totals_.high * std::exp(-spread);
  ceiling_ = (by_area_ ? kHeadroomByArea : kHeadroomByTrend) * totals_.high;
  if (!(now <= most_)) throw GaveUp("points");

  ghosts_.clear();
  Vector kept;
  double arrival = random.exponential();
  while (arrival < ceiling_) {
    runner.check();
    const Ghost ghost = candidate(arrival / ceiling_, law, random);
    const double exposure = footprint_.exposure(ghost.place.at(law.scale), law);
    if (ceiling_ * random.uniform() > now * share(ghost, exposure, law)) {
      ghosts_.push_back(ghost);
      kept.push_back(exposure);
    }
    arrival += random.exponential();
  }
  return kept;
}

Vector Ghosts::exposures(const ClusterLaw& law) const {
  Vector out;
  out.reserve(ghosts_.size());
  for (const Ghost& ghost : ghosts_)
    out.push_back(footprint_.exposure(ghost.place.at(law.scale), law));
  return out;
}

double Ghosts::log_density(const ClusterLaw& law,
                           const Vector& exposures) const {
  const double now = total(law, by_area_);
  if (!(now >= totals_.low && now <= totals_.high)) return -kInf;
  LogProduct product;
  product.times(by_area_ ? chance_by_area(law) : 1 - chance_by_area(law));
  for (int i = 0; i < length(ghosts_); ++i) {
    const Ghost& ghost = ghosts_[i];
    const double placed =
        by_area_ ? 1 : law.trend->mass[ghost.cell] / law.trend->total();
    product.times(placed * (ceiling_ - now * share(ghost, exposures[i], law)));
  }
  return product.log();
}

}  // namespace gpp
