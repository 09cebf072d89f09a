#include "cox/centres.h"

#include <utility>

namespace gpp {
namespace {

// The share of births that are proposed about a data point, not uniformly.
constexpr double kNearData = 0.5;

// The normal mass in each cell along one axis; returns the first cell.
int axis_masses(double centre, double scale, Interval range, int cells,
                Vector& masses) {
  const double step = (range.high - range.low) / cells;
  const auto index = [&](double at) {
    return static_cast<int>(
        std::clamp((at - range.low) / step, 0.0, cells - 1.0));
  };
  const auto below = [&](int edge) {
    const double z = (range.low + edge * step - centre) / scale;
    return std::erf(std::clamp(z, -Centres::kReach, Centres::kReach) /
                    std::sqrt(2.0)) /
           2;
  };
  const int first = index(centre - Centres::kReach * scale);
  const int last = index(centre + Centres::kReach * scale);
  masses.clear();
  double before = below(first);
  for (int i = first; i <= last; ++i) {
    const double after = below(i + 1);
    masses.push_back(after - std::exchange(before, after));
  }
  return first;
}

}  // namespace

template <class Visit>
void Centres::over_cells(const Centre& centre, Visit&& visit) const {
  thread_local Vector x_space;
  thread_local Vector y_space;
  Vector& across = x_space;
  Vector& up = y_space;
  const Box& frame = grid_->frame;
  const int i = axis_masses(centre.at.x, scale_, {frame.x0, frame.x1},
                            grid_->columns, across);
  const int j =
      axis_masses(centre.at.y, scale_, {frame.y0, frame.y1}, grid_->rows, up);
  for (int b = 0; b < length(up); ++b) {
    visit((j + b) * grid_->columns + i, across, centre.weight * up[b]);
  }
}

template <class Visit>
void Centres::over_data(const Centre& centre, Visit&& visit) const {
  thread_local Neighbours near;
  data_->gather(centre.at, kReach * scale_, -1, near);
  const double precision = 1 / (2 * scale_ * scale_);
  for (const Neighbour& n : near) {
    visit(n.id, centre.weight * precision / kPi * std::exp(-n.d2 * precision));
  }
}

Centres::Centres(const CoxGrid& grid, const PointSet& data,
                 const ClusterLaw& law)
    : grid_(&grid), data_(&data), scale_(law.scale), sums_(data.size()) {
  const double weight = law.shape > 0 ? law.shape : 1;
  const double enough = 0.05 * weight / (2 * kPi * scale_ * scale_);
  for (int id = 0; id < data.size(); ++id) {
    if (sums_[id] > enough) continue;
    centres_.push_back({data[id].at, weight});
    over_data(centres_.back(), [&](int k, double value) { sums_[k] += value; });
  }
}

double Centres::sum_log_weight() const {
  double sum = 0;
  for (const Centre& centre : centres_) sum += std::log(centre.weight);
  return sum;
}

double Centres::expected(const Centre& centre, const ClusterLaw& law) const {
  double sum = 0;
  over_cells(centre, [&](int first, const Vector& across, double factor) {
    sum += factor * dot(across.data(), &law.base[first], length(across));
  });
  return sum;
}

void Centres::add_masses(Vector& masses) const {
  for (const Centre& centre : centres_) {
    over_cells(centre, [&](int first, const Vector& across, double factor) {
      for (int a = 0; a < length(across); ++a)
        masses[first + a] += factor * across[a];
    });
  }
}

double Centres::log_likelihood(const ClusterLaw& law) const {
  double sum = 0;
  for (const double value : sums_) sum += std::log(value);
  for (const Centre& centre : centres_) sum -= expected(centre, law);
  return sum;
}

Centres::Centre Centres::draw(const ClusterLaw& law, Random& random) const {
  const double s = random.uniform();
  const Vec at = grid_->frame.grown(kReach * scale_).at(s, random.uniform());
  return {at, law.shape > 0 ? std::max(random.gamma(law.shape), 1e-300) : 1};
}

Centres Centres::rescaled(const ClusterLaw& law, Random& random) const {
  Centres next = *this;
  next.scale_ = law.scale;
  const Box before = grid_->frame.grown(kReach * scale_);
  const Box after = grid_->frame.grown(kReach * law.scale);
  next.centres_.clear();
  for (const Centre& centre : centres_) {
    if (after.contains(centre.at)) next.centres_.push_back(centre);
  }
  double left =
      law.scale > scale_ ? law.kappa * after.area() - random.exponential() : 0;
  while (left > 0) {
    const Centre centre = next.draw(law, random);
    if (!before.contains(centre.at)) next.centres_.push_back(centre);
    left -= random.exponential();
  }
  std::fill(next.sums_.begin(), next.sums_.end(), 0.0);
  for (const Centre& centre : next.centres_) {
    next.over_data(centre,
                   [&](int k, double value) { next.sums_[k] += value; });
  }
  return next;
}

// Takes one centre out, puts one in, or both; undoes it if it is rejected.
bool Centres::try_swap(const Centre* out, const Centre* in, double log_ratio,
                       const ClusterLaw& law, Random& random) {
  thread_local std::vector<std::pair<int, double>> space;
  auto& undo = space;
  undo.clear();
  const auto apply = [&](const Centre& centre, double sign) {
    log_ratio -= sign * expected(centre, law);
    over_data(centre, [&](int k, double value) {
      const double before = sums_[k];
      undo.emplace_back(k, before);
      sums_[k] += sign * value;
      // What is left when a point loses its last centre is rounding error.
      log_ratio +=
          sums_[k] > 1e-9 * before ? std::log(sums_[k] / before) : -kInf;
    });
  };
  if (in != nullptr) apply(*in, 1);
  if (out != nullptr) apply(*out, -1);
  if (-random.exponential() < log_ratio) return true;
  for (auto it = undo.rbegin(); it != undo.rend(); ++it)
    sums_[it->first] = it->second;
  return false;
}

double Centres::birth_density(Vec at) const {
  double near = 0;
  over_data({at, 1}, [&](int, double value) { near += value; });
  return (1 - kNearData) / area() + kNearData * near / data_->size();
}

void Centres::update(const ClusterLaw& law, Random& random) {
  const int kind = random.below(3);
  if (kind == 0) {
    Centre born = draw(law, random);
    if (random.uniform() < kNearData) {
      const double dx = random.normal();
      born.at = (*data_)[random.below(data_->size())].at +
                scale_ * Vec{dx, random.normal()};
    }
    if (grid_->frame.grown(kReach * scale_).contains(born.at) &&
        try_swap(nullptr, &born,
                 std::log(law.kappa / birth_density(born.at) / (size() + 1)),
                 law, random)) {
      centres_.push_back(born);
    }
    return;
  }
  if (centres_.empty()) return;
  Centre& chosen = centres_[random.below(size())];
  if (kind == 1) {
    if (try_swap(&chosen, nullptr,
                 std::log(size() * birth_density(chosen.at) / law.kappa), law,
                 random)) {
      chosen = centres_.back();
      centres_.pop_back();
    }
    return;
  }
  const double span = 2 * random.uniform() * random.uniform();
  const double dx = random.normal();
  Centre moved{chosen.at + span * scale_ * Vec{dx, random.normal()},
               chosen.weight};
  double log_ratio = 0;
  if (law.shape > 0) {
    const double change = span * random.normal();
    moved.weight *= std::exp(change);
    log_ratio = law.shape * change - (moved.weight - chosen.weight);
  }
  if (grid_->frame.grown(kReach * scale_).contains(moved.at) &&
      try_swap(&chosen, &moved, log_ratio, law, random)) {
    chosen = moved;
  }
}

}  // namespace gpp
