#include "sampler/company.h"

#include "sampler/state.h"

namespace gpp {
namespace {

// Weaker attraction than a factor of e^this would not repay the plain births
// that are given up.
constexpr double kLeastEnergy = 1.2;
constexpr double kShare = 0.7;
constexpr int kRungs = 64;

// Widens `ring` to hold the distances at which points of this mark attract.
void add_attraction(const Model& model, double mark, const Runner& runner,
                    Interval& ring) {
  const Vec centre = model.space.frame.centre();
  const State empty(model, model.space, {}, {}, false, runner);
  const State lone(model, model.space, {{centre, mark}}, {}, false, runner);
  const double rung = model.interaction.search_radius() / kRungs;
  Trial alone = lone.new_trial();
  Trial paired = lone.new_trial();
  for (int k = 0; k < kRungs; ++k) {
    const Site u{centre + Vec{(k + 0.5) * rung, 0}, mark};
    if (empty.weigh(u, -1, alone) && lone.weigh(u, -1, paired) &&
        paired.energy - alone.energy > kLeastEnergy) {
      ring = {std::min(ring.low, k * rung),
              std::max(ring.high, (k + 1) * rung)};
    }
  }
}

}  // namespace

Company find_company(const Model& model, const Runner& runner) {
  const Box& frame = model.space.frame;
  const double radius = model.interaction.search_radius();
  if (model.ceiling <= 0 || model.interaction.is_count() ||
      !(2 * radius < std::min(frame.width(), frame.height()))) {
    return {};
  }
  Interval ring{kInf, 0};
  for (int slice = 0; slice < model.trend.slices(); ++slice) {
    const Interval marks = model.trend.marks_of(slice);
    if (marks.high > marks.low) return {};
    add_attraction(model, marks.low, runner, ring);
  }
  if (ring.high == 0) return {};
  return {kShare, {ring.low, std::min(ring.high, radius)}};
}

}  // namespace gpp
