#include "cox/centres.h"

#include "cox/log_product.h"

namespace gpp {
namespace {

// The share of births that are proposed about a data point, not uniformly.
constexpr double kNearData = 0.5;

// A gamma variable of small shape can underflow.
constexpr double kLeastWeight = 1e-300;

// What is left when a point loses its last centre is rounding error, and below
// this share of what it had.
constexpr double kLeastRemainder = 1e-9;

}  // namespace

// Visits each point in reach, with the kernel there.
template <class Visit>
void Centres::over_data(const Centre& centre, Visit&& visit) {
  data_.gather(centre.at, law_.reach(), -1, near_);
  for (const Neighbour& n : near_) visit(n.id, law_.kernel(n.d2));
}

// The barren centres are those of the prior, thinned by their chance of having
// no offspring.
Centres::Centres(const Clusters& clusters, const PointSet& data,
                 const ClusterLaw& law, Footprint& footprint, Random& random)
    : data_(data),
      law_(law),
      footprint_(footprint),
      random_(random),
      range_(footprint.range(law)),
      sums_(data.size()) {
  for (const Cluster& own : clusters.all()) {
    centres_.push_back(
        {own.at, draw_weight(own.size, own.exposure), own.exposure});
  }
  double left = law.kappa * range_.area() - random.exponential();
  while (left > 0) {
    const Centre centre = draw_at(uniform_place());
    if (random.exponential() > expected(centre)) centres_.push_back(centre);
    left -= random.exponential();
  }
  for (const Centre& centre : centres_) {
    over_data(centre,
              [&](int k, double value) { sums_[k] += centre.weight * value; });
  }
}

double Centres::draw_weight(int offspring, double exposure) {
  if (!law_.is_weighted()) return 1;
  const double rate = 1 + law_.level * exposure;
  return std::max(random_.gamma(law_.shape + offspring) / rate, kLeastWeight);
}

Centres::Centre Centres::draw_at(Vec at) {
  return {at, draw_weight(0, 0), footprint_.exposure(at, law_)};
}

Vec Centres::uniform_place() {
  const double s = random_.uniform();
  return range_.at(s, random_.uniform());
}

// A centre takes a point over with the chance of its share of the sum so far.
void Centres::finish(Clusters& clusters) {
  std::vector<Cluster> all;
  all.reserve(centres_.size());
  std::vector<int> parents(data_.size(), Clusters::kNoParent);
  std::fill(sums_.begin(), sums_.end(), 0.0);
  for (const Centre& centre : centres_) {
    over_data(centre, [&](int k, double value) {
      sums_[k] += centre.weight * value;
      if (random_.uniform() * sums_[k] < centre.weight * value)
        parents[k] = length(all);
    });
    all.push_back({centre.at, centre.exposure, 0});
  }
  clusters.assign(std::move(all), std::move(parents), law_);
}

// Puts a centre in the sums or takes it out, until `settle` decides. Returns
// the change in the log likelihood.
double Centres::change(const Centre& centre, double sign) {
  LogProduct ratio;
  kernels_ = 0;
  over_data(centre, [&](int k, double value) {
    const double before = sums_[k];
    undo_.emplace_back(k, before);
    kernels_ += value;
    sums_[k] += sign * centre.weight * value;
    ratio.times(sums_[k] > kLeastRemainder * before ? sums_[k] / before : 0);
  });
  return ratio.log() - sign * expected(centre);
}

// That of proposing the centre that was last changed.
double Centres::birth_density() const {
  return (1 - kNearData) / range_.area() + kNearData * kernels_ / data_.size();
}

bool Centres::settle(double log_ratio) {
  const bool accepted = -random_.exponential() < log_ratio;
  for (auto it = undo_.rbegin(); !accepted && it != undo_.rend(); ++it)
    sums_[it->first] = it->second;
  undo_.clear();
  return accepted;
}

void Centres::update() {
  const int kind = random_.below(3);
  if (kind == 0) return try_birth();
  if (centres_.empty()) return;
  Centre& chosen = centres_[random_.below(size())];
  if (kind == 1) return try_death(chosen);
  try_move(chosen);
}

void Centres::try_birth() {
  Vec at = uniform_place();
  if (random_.uniform() < kNearData) {
    const Vec step = normal_pair(random_);
    if (norm(step) > kKernelReach) return;
    at = data_[random_.below(data_.size())].at + law_.scale * step;
  }
  const Centre born = draw_at(at);
  const double gain = change(born, 1);
  if (settle(gain + std::log(law_.kappa / birth_density() / (size() + 1))))
    centres_.push_back(born);
}

void Centres::try_death(Centre& chosen) {
  const double gain = change(chosen, -1);
  if (!settle(gain + std::log(size() * birth_density() / law_.kappa))) return;
  chosen = centres_.back();
  centres_.pop_back();
}

// The steps are of all lengths up to two standard deviations, mostly short.
void Centres::try_move(Centre& chosen) {
  const double span = 2 * random_.uniform() * random_.uniform();
  const Vec at = chosen.at + span * law_.scale * normal_pair(random_);
  if (!range_.contains(at)) return;
  Centre moved{at, chosen.weight, footprint_.exposure(at, law_)};
  double log_ratio = 0;
  if (law_.is_weighted()) {
    const double step = span * random_.normal();
    moved.weight *= std::exp(step);
    log_ratio = law_.shape * step - (moved.weight - chosen.weight);
  }
  log_ratio += change(moved, 1);
  log_ratio += change(chosen, -1);
  if (settle(log_ratio)) chosen = moved;
}

}  // namespace gpp
