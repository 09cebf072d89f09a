#include "sampler/survey.h"

#include <numeric>

namespace gpp {
namespace {

// The multiples of these, modulo 1, are evenly spread.
constexpr double kGolden = 0.6180339887498949;
constexpr double kSilver = 0.4142135623730951;

double turned(double share, double step) {
  share += step;
  return share < 1 ? share : share - 1;
}

// Makes room for `count` more values, and returns the first.
double* extended(std::vector<double>& values, std::size_t count) {
  values.resize(values.size() + count);
  return values.data() + values.size() - count;
}

}  // namespace

void TableDesign::add(const TrendTable& trend, const Site& u, double weight,
                      double* out) const {
  if (width == 0) return;
  const int cell = trend.cell_of(u.at);
  if (cell < 0) return;
  const double* row = &rows[trend.entry(cell, trend.slice_of(u.mark)) * width];
  for (int k = 0; k < width; ++k) out[k] += weight * row[k];
}

std::vector<Site> Survey::by_patch(const std::vector<Site>& sites) const {
  std::vector<int> next(patches.size() + 1);
  for (const Site& u : sites) ++next[patches.of(u.at) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<Site> out(sites.size());
  for (const Site& u : sites) out[next[patches.of(u.at)]++] = u;
  return out;
}

void Survey::add_row(const Trial& trial, double weight, double* out) const {
  out[0] += weight;
  design.add(model.trend, trial.u, weight, out + 1);
  out += 1 + design.width;
  for (const double value : trial.statistic) *out++ += weight * value;
}

// Gives a node its mark from a uniform `chance`, and divides its `weight` by
// the density of that mark.
Site Survey::node_at(Vec at, double chance, double* weight) const {
  int slice = 0;
  while (slice + 1 < length(chances) && chance >= chances[slice]) {
    chance -= chances[slice++];
  }
  if (!(chances[slice] > 0)) {
    *weight = 0;
    return {at, 0};
  }
  const Interval marks = model.trend.marks_of(slice);
  *weight *= model.trend.share_of(slice) / chances[slice];
  return {at, marks.low + (marks.high - marks.low) * chance / chances[slice]};
}

void Survey::subtract_integral(const State& state, int patch, Random& random,
                               double* out) const {
  const Box box = patches.box(patch);
  if (!model.window.meets(box)) return;
  const TrendTable& trend = model.trend;
  const int count = nodes[patch];
  const double across = random.uniform();
  double up = random.uniform();
  double chance = random.uniform();
  Trial trial = state.new_trial();
  for (int i = 0; i < count; ++i) {
    up = turned(up, kGolden);
    chance = turned(chance, kSilver);
    double weight = box.area() / count;
    const Site u = node_at(box.at((i + across) / count, up), chance, &weight);
    if (weight == 0 || !model.window.contains(u.at) ||
        !state.weigh(u, -1, trial)) {
      continue;
    }
    add_row(trial, -weight * trend(u) * std::exp(trial.energy), out);
  }
}

void Survey::find_residuals(const State& state, Random& random,
                            const Runner& runner, double* out) const {
  const std::size_t row = width();
  Trial trial = state.new_trial();
  for (int id = state.fixed(); id < state.points().size(); ++id) {
    runner.check();
    state.weigh_point(id, trial);
    add_row(trial, 1, out + row * patches.of(trial.u.at));
  }
  for (int patch = 0; patch < patches.size(); ++patch) {
    runner.check();
    subtract_integral(state, patch, random, out + row * patch);
  }
}

// Takes the points away, from the last to the first.
void Survey::find_totals(State& state, const Runner& runner,
                         double* out) const {
  const std::size_t row = width();
  Trial trial = state.new_trial();
  for (int id = state.points().size() - 1; id >= state.fixed(); --id) {
    runner.check();
    state.weigh_point(id, trial);
    add_row(trial, 1, out + row * patches.of(trial.u.at));
    state.remove(id, trial);
  }
}

void Survey::measure(const std::vector<Site>& fixed,
                     const std::vector<Site>& free, Random& random,
                     const Runner& runner, Findings& out) const {
  const std::size_t size = static_cast<std::size_t>(width()) * patches.size();
  State state(model, model.space, fixed, free, false, runner);
  if (!nodes.empty()) {
    find_residuals(state, random, runner, extended(out.residuals, size));
  }
  find_totals(state, runner, extended(out.totals, size));
}

}  // namespace gpp
