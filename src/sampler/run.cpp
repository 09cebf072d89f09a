#include "sampler/run.h"

#include <memory>

#include "sampler/autocorrelation.h"
#include "sampler/birth_death.h"
#include "sampler/blocks.h"
#include "sampler/tempering.h"

namespace gpp {
namespace {

// The trace has a record every two sweeps; a sweep is a step for each point.
constexpr std::int64_t kSweepsPerRecord = 2;
constexpr std::int64_t kLeastSweep = 250;

std::int64_t record_gap(double points) {
  return kSweepsPerRecord *
         std::max(static_cast<std::int64_t>(points), kLeastSweep);
}

// Runs a chain, keeping its trace and snapshots.
class Recorder {
 public:
  Recorder(Chain& chain, const Control& control, Outcome& outcome,
           Runner& runner)
      : chain_(chain),
        control_(control),
        outcome_(outcome),
        runner_(runner),
        width_(length(chain.summary()) + 1),
        next_save_(control.save_every > 0 ? control.save_from : -1) {
    advance(0);
  }

  void run_for(std::int64_t steps, std::int64_t gap) {
    while (step_ < steps) {
      const std::int64_t now = std::min(gap, steps - step_);
      advance(now);
      runner_.advance(static_cast<double>(now) / static_cast<double>(steps));
    }
  }

  // Settled means that the later half of the trace spans 15 correlation times
  // of every statistic. The chain then runs 5 more, so that its last state owes
  // nothing to the decision to stop.
  void run_until_settled(std::int64_t least_gap) {
    const double limit = control_.most_sweeps / kSweepsPerRecord;
    double to_do = 1;
    for (double goal = 40;; goal *= 1.25) {
      const std::int64_t gap =
          std::max(least_gap, record_gap(chain_.summary()[0]));
      while (records() < std::min(goal, limit)) {
        advance(gap);
        runner_.advance(to_do / goal);
        to_do -= to_do / goal;
      }
      const double time = slowest_time();
      outcome_.settled = records() / 2.0 >= 15 * time;
      if (outcome_.settled) {
        for (int i = 0; i < 5 * time; ++i) advance(gap);
      }
      if (outcome_.settled || goal >= limit) return;
    }
  }

 private:
  int records() const { return length(outcome_.trace) / width_; }

  void advance(std::int64_t steps) {
    const std::int64_t end = step_ + steps;
    for (; next_save_ >= 0 && next_save_ <= end;
         next_save_ += control_.save_every) {
      chain_.run(next_save_ - step_);
      step_ = next_save_;
      outcome_.saved.push_back(chain_.sites());
      append_summary(outcome_.saved_summaries);
    }
    chain_.run(end - step_);
    step_ = end;
    outcome_.trace.push_back(static_cast<double>(step_));
    append_summary(outcome_.trace);
  }

  void append_summary(std::vector<double>& out) const {
    const std::vector<double> summary = chain_.summary();
    out.insert(out.end(), summary.begin(), summary.end());
  }

  double slowest_time() const {
    double slowest = 1;
    for (int k = 1; k < width_; ++k) {
      std::vector<double> series;
      for (int i = records() / 2; i < records(); ++i) {
        series.push_back(outcome_.trace[i * width_ + k]);
      }
      slowest = std::max(slowest, correlation_time(std::move(series)));
    }
    return slowest;
  }

  Chain& chain_;
  const Control& control_;
  Outcome& outcome_;
  Runner& runner_;
  int width_;
  std::int64_t step_ = 0;
  std::int64_t next_save_;
};

bool fill_start(Metropolis chain, const Model& model, const Sources& sources,
                const Control& control) {
  if (control.sow) chain.sow();
  const std::vector<int>& counts = control.counts;
  if (counts.size() == 1) return chain.scatter(sources.births, counts[0]);
  bool placed = true;
  for (int type = 0; type < length(counts); ++type) {
    placed &=
        chain.scatter(Births(model.trend, sources.box, type), counts[type]);
  }
  return placed;
}

// The steps in a round of the chain in blocks, or 0 if blocks will not do.
// Rounds of up to 16 sweeps spread the cost of loading the blocks.
std::int64_t block_round(const State& state, const Control& control) {
  if (control.method != "metropolis" || control.moves.shift == 1 ||
      control.track || !Blocks::suits(state.model(), state.free())) {
    return 0;
  }
  const std::int64_t gap = record_gap(state.free());
  if (control.steps >= 0 && control.steps < gap) return 0;
  const std::int64_t round =
      control.steps < 0 ? gap : control.steps / (control.steps / (8 * gap) + 1);
  return control.save_every > 0 && control.save_every < round ? 0 : round;
}

std::unique_ptr<Chain> make_chain(State& state, const Sources& sources,
                                  const Control& control, std::int64_t round,
                                  Random& random, Runner& runner) {
  const std::string& method = control.method;
  if (round > 0) {
    const Blocks::Start start{state.fixed_sites(), state.free_sites(),
                              state.total()};
    return std::make_unique<Blocks>(state.model(), start, control.only_slice,
                                    control.moves, round, random, runner);
  }
  if (method == "tempering") {
    return std::make_unique<Tempering>(state, sources, control.moves, random,
                                       runner);
  }
  if (method == "constant_death") {
    return std::make_unique<ConstantDeath>(state, sources, random, runner);
  }
  if (method == "constant_birth") {
    return std::make_unique<ConstantBirth>(state, sources, random, runner);
  }
  if (method == "alternating") {
    return std::make_unique<Alternating>(state, sources, random, runner);
  }
  return std::make_unique<Metropolis>(state, sources, control.moves, random,
                                      runner);
}

}  // namespace

Outcome run_chain(const Model& model, const Sources& sources,
                  const Control& control, std::vector<Site> fixed,
                  const std::vector<Site>& start, std::uint64_t seed,
                  Runner& runner) {
  Outcome outcome;
  Random random(seed);
  State state(model, model.space, std::move(fixed), start, true, runner);
  outcome.placed =
      fill_start(Metropolis(state, sources, control.moves, random, runner),
                 model, sources, control);
  if (!outcome.placed && control.moves.shift == 1) throw GaveUp("count");
  state.retune();
  const std::int64_t round = block_round(state, control);
  const std::unique_ptr<Chain> chain =
      make_chain(state, sources, control, round, random, runner);
  Recorder recorder(*chain, control, outcome, runner);
  if (control.steps < 0) {
    recorder.run_until_settled(round);
  } else {
    // Between 100 and 2,000 records, where the run is long enough.
    const std::int64_t gap =
        std::clamp(record_gap(state.free()), control.steps / 2000 + 1,
                   control.steps / 100 + 1);
    recorder.run_for(control.steps, control.track ? 1
                                    : round > 0   ? round
                                                  : gap);
  }
  outcome.sites = chain->sites();
  return outcome;
}

}  // namespace gpp
