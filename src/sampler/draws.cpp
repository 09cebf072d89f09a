#include "sampler/draws.h"

#include "sampler/blocks.h"
#include "sampler/metropolis.h"

namespace gpp {
namespace {

// Fewer points fit in the cache, where loading blocks would be time lost.
constexpr int kLeastForBlocks = 30000;

Draws record(Chain& chain, const Survey& survey, const DrawPlan& plan,
             Random& random, Runner& runner) {
  Draws out;
  for (int i = 0; i < plan.count; ++i) {
    chain.run(plan.gap);
    out.last = survey.by_patch(chain.sites());
    survey.measure(plan.fixed, out.last, random, runner, out.findings);
    if (plan.keep_points) {
      out.points.insert(out.points.end(), out.last.begin(), out.last.end());
    }
    runner.advance(1.0 / plan.count);
  }
  return out;
}

}  // namespace

Draws draw_statistics(const Survey& survey, const Sources& sources,
                      const DrawPlan& plan, const std::vector<Site>& start,
                      std::uint64_t seed, Runner& runner) {
  const Model& model = survey.model;
  const int points = length(plan.typical);
  Random random(seed);
  if (plan.gap > 0 && points >= kLeastForBlocks &&
      Blocks::suits(model, points)) {
    const std::vector<double> total(model.interaction.size());
    Blocks chain(model, {plan.fixed, plan.typical, total}, plan.only_slice,
                 plan.moves, plan.gap, random, runner);
    chain.replace_free(start);
    return record(chain, survey, plan, random, runner);
  }
  State state(model, model.space, plan.fixed, start, false, runner);
  Metropolis chain(state, sources, plan.moves, random, runner);
  return record(chain, survey, plan, random, runner);
}

}  // namespace gpp
