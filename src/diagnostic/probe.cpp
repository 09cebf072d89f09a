#include "diagnostic/probe.h"

#include <numeric>
#include <stdexcept>

#include "geometry/uncovered.h"

namespace gpp {
namespace {

constexpr double kMostWeight = 100;

}  // namespace

// The surroundings of one location.
struct Probe::View {
  Site u;
  bool is_data = false;
  double clearance = kInf;
  Neighbours near;
  std::vector<int> bins;  // the first r that reaches each neighbour
};

Probe::Probe(const Scene& scene, ProbeSpec spec, Runner& runner)
    : scene_(scene),
      spec_(std::move(spec)),
      space_(scene.view(0).points().space()),
      thresholds_(spec_.r, Ties(space_.frame)),
      reach_(thresholds_.reach() * (has(ProbeColumn::kArea) ? 2 : 1)),
      weights_(spec_.window, has(ProbeColumn::kTranslationK) ? reach_ : 0,
               runner) {
  if (has(ProbeColumn::kHanischG)) eroded_.emplace(spec_.window, runner);
  if (has(ProbeColumn::kGeyer)) find_nearest(runner);
}

bool Probe::has(ProbeColumn column) const {
  return std::count(spec_.columns.begin(), spec_.columns.end(), column) > 0;
}

void Probe::find_nearest(Runner& runner) {
  const int none = thresholds_.size();
  for (int level = 0; level < scene_.levels(); ++level) {
    const PointSet& points = scene_.view(level).points();
    auto& found = nearest_.emplace_back(points.size(), TwoNearest{none, none});
    runner.ranges(found.size(), 2048, [&](std::size_t begin, std::size_t end) {
      Neighbours near;
      for (int id = static_cast<int>(begin); id < static_cast<int>(end); ++id) {
        runner.check();
        points.gather(points[id].at, reach_, id, near);
        TwoNearest& own = found[id];
        for (const Neighbour& n : near) {
          const int bin = thresholds_.reaching(n.d2);
          own.second = std::min(own.second, std::max(own.first, bin));
          own.first = std::min(own.first, bin);
        }
      }
    });
  }
}

void Probe::look(const Site& u, int self, View& view) const {
  view.u = u;
  view.is_data = self >= 0;
  scene_.seen_by(u.mark).points().gather(
      u.at, reach_, view.is_data ? scene_.own_id(self) : -1, view.near);
  view.bins.clear();
  for (const Neighbour& n : view.near) {
    view.bins.push_back(thresholds_.reaching(n.d2));
  }
  const bool has_edge =
      !space_.periodic && spec_.columns[0] < ProbeColumn::kGeyer;
  if (has_edge && !view.near.empty()) {
    view.clearance = clearance(spec_.window, u.at);
  }
}

double Probe::pair_weight(ProbeColumn column, const View& view, Vec v) const {
  if (space_.periodic || column == ProbeColumn::kBorderK) return 1;
  if (column == ProbeColumn::kIsotropicK) {
    const bool inside = norm2(v) <= view.clearance * view.clearance;
    return inside ? 1 : weights_.isotropic(view.u.at, norm(v));
  }
  if (!spec_.window.is_box()) return weights_.translation(v);
  const Box& domain = spec_.domain.bounds();
  const Box both = domain.moved(v).clipped(spec_.window.bounds());
  const double shared = std::max(both.width(), 0.0) * both.height();
  return domain.area() / std::max(shared, domain.area() / kMostWeight);
}

void Probe::add_nearest(const View& view, bool hanisch, double* steps) const {
  if (view.near.empty()) return;
  double d2 = kInf;
  for (const Neighbour& n : view.near) d2 = std::min(d2, n.d2);
  const int bin = thresholds_.reaching(d2);
  if (!hanisch || space_.periodic || !eroded_) {
    steps[bin] += 1;
    return;
  }
  const double d = std::sqrt(d2);
  if (d > Ties(space_.frame).up_to(view.clearance)) return;
  const double share =
      (*eroded_)(std::max(d, spec_.rbord)) / (*eroded_)(spec_.rbord);
  steps[bin] += share * kMostWeight > 1 ? 1 / share : kMostWeight;
}

// u gains 1 from its first neighbour, and gives 1 to each that has no other.
void Probe::add_geyer(const View& view, double* steps) const {
  add_nearest(view, false, steps);
  const std::vector<TwoNearest>& nearest = nearest_[scene_.rank(view.u.mark)];
  for (int i = 0; i < length(view.near); ++i) {
    const TwoNearest& own = nearest[view.near[i].id];
    const int other = view.is_data ? own.second : own.first;
    if (other <= view.bins[i]) continue;
    steps[view.bins[i]] += 1;
    steps[other] -= 1;
  }
}

void Probe::add_triplets(const View& view, double* steps) const {
  const Neighbours& near = view.near;
  for (int i = 1; i < length(near); ++i) {
    for (int j = 0; j < i; ++j) {
      const double apart2 = norm2(space_.wrap(near[i].offset - near[j].offset));
      steps[std::max(
          {view.bins[i], view.bins[j], thresholds_.reaching(apart2)})] += 1;
    }
  }
}

// Once its disc is covered, u's Dirichlet tile is in it, and it stays covered.
void Probe::fill_area(const View& view, double* out) const {
  std::vector<Disc> others;
  for (int k = 0; k < thresholds_.size(); ++k) {
    const double r = spec_.r[k];
    others.clear();
    for (const Neighbour& n : view.near) {
      if (n.d2 < 4 * r * r) others.push_back({n.offset, r});
    }
    out[k] = others.empty() ? 1
                            : uncovered_disc(r, others, nullptr, view.u.at) /
                                  (kPi * r * r);
    if (out[k] < 1e-14) return;
  }
}

// `out` has room for one value beyond the last r, which is scratch.
void Probe::fill(ProbeColumn column, const View& view, double* out) const {
  const int count = thresholds_.size();
  std::fill_n(out, count + 1, 0.0);
  switch (column) {
    case ProbeColumn::kArea:
      fill_area(view, out);
      return;
    case ProbeColumn::kGeyer:
      add_geyer(view, out);
      break;
    case ProbeColumn::kTriplets:
      add_triplets(view, out);
      break;
    case ProbeColumn::kBorderG:
    case ProbeColumn::kHanischG:
      add_nearest(view, column == ProbeColumn::kHanischG, out);
      break;
    default:
      for (int i = 0; i < length(view.near); ++i) {
        out[view.bins[i]] += pair_weight(column, view, view.near[i].offset);
      }
  }
  std::partial_sum(out, out + count, out);
  if (column == ProbeColumn::kBorderK || column == ProbeColumn::kBorderG) {
    std::fill(out + thresholds_.exceeding(view.clearance), out + count, 0.0);
  }
}

int Probe::shares(const View& view, int owner, std::vector<double>& out) const {
  const int count = thresholds_.size();
  const Site& centre = scene_.data()[owner];
  if (scene_.rank(centre.mark) > scene_.rank(view.u.mark)) return count;
  out.assign(count + 1, 0);
  for (const int bin : view.bins) ++out[bin];
  const int first =
      thresholds_.reaching(norm2(space_.wrap(centre.at - view.u.at)));
  double within = 0;
  for (const int bin : view.bins) within += bin < first ? 1 : 0;
  double share = 1 / std::max(within, 1.0);
  for (int k = first; k < count; ++k) {
    if (out[k] > 0) {
      within += out[k];
      share = 1 / within;
    }
    out[k] = share;
  }
  return first;
}

ProbeSums Probe::sums(const ProbeNodes& nodes, int groups,
                      Runner& runner) const {
  if (!std::is_sorted(nodes.group.begin(), nodes.group.end())) {
    throw std::logic_error("A probe's nodes must be sorted by group.");
  }
  const std::size_t size = static_cast<std::size_t>(groups) * width();
  ProbeSums out{std::vector<double>(size), std::vector<double>(size)};
  const int count = thresholds_.size();
  const bool is_local = !has(ProbeColumn::kArea);
  runner.each(groups, [&](std::size_t group) {
    const auto [begin, end] = std::equal_range(
        nodes.group.begin(), nodes.group.end(), static_cast<int>(group));
    View view;
    std::vector<double> share(count, 1);
    std::vector<double> f(count + 1);
    for (auto i = begin - nodes.group.begin(); i < end - nodes.group.begin();
         ++i) {
      runner.check();
      if (nodes.mass[i] == 0) continue;
      look(nodes.sites[i], nodes.self.empty() ? -1 : nodes.self[i], view);
      if (is_local && view.near.empty()) continue;
      const int from =
          nodes.owner.empty() ? 0 : shares(view, nodes.owner[i], share);
      const double mass = nodes.mass[i];
      std::size_t at = group * width();
      for (const ProbeColumn column : spec_.columns) {
        fill(column, view, f.data());
        for (int k = from; k < count; ++k) {
          const double term = mass * share[k] * f[k];
          out.first[at + k] += term;
          out.second[at + k] += term * f[k];
        }
        at += count;
      }
    }
  });
  return out;
}

}  // namespace gpp
