#include "sampler/blocks.h"

#include "sampler/metropolis.h"

namespace gpp {
namespace {

constexpr double kPointsPerBlock = 1000;

Patches block_grid(const Model& model, int points) {
  const Box& frame = model.window.bounds();
  const double side =
      std::max(std::sqrt(frame.area() * kPointsPerBlock / std::max(points, 1)),
               8 * model.interaction.reach());
  const auto count = [&](double extent) {
    return std::max(static_cast<int>(extent / side), 1);
  };
  return {frame, count(frame.width()), count(frame.height())};
}

}  // namespace

bool Blocks::suits(const Model& model, int points) {
  constexpr int kLeastBlocks = 8;
  return !model.space.periodic && points >= kLeastBlocks * kPointsPerBlock &&
         block_grid(model, points).size() >= kLeastBlocks;
}

Blocks::Blocks(const Model& model, const Start& start, int only_slice,
               const Moves& moves, std::int64_t round, Random& random,
               Runner& runner)
    : model_(model),
      moves_(moves),
      runner_(runner),
      start_total_(start.total),
      round_(round),
      grid_(block_grid(model, length(start.free))) {
  for (int k = 0; k < grid_.size(); ++k) {
    blocks_.push_back({Sources(model_.trend, grid_.box(k), only_slice, false),
                       Random(random.bits()),
                       {},
                       {},
                       std::vector<double>(start_total_.size())});
  }
  for (const Site& u : start.fixed) blocks_[grid_.of(u.at)].fixed.push_back(u);
  replace_free(start.free);
  share_steps(length(start.free));
}

void Blocks::replace_free(const std::vector<Site>& free) {
  for (Block& block : blocks_) block.free.clear();
  for (const Site& u : free) blocks_[grid_.of(u.at)].free.push_back(u);
}

// The shares are set once, as shares that followed the state would bias it.
void Blocks::share_steps(int points) {
  const auto mass = [&](const Block& block) {
    const Sources& sources = block.sources;
    return model_.window.meets(sources.box) ? sources.births.mass() : 0;
  };
  double whole = 0;
  for (const Block& block : blocks_) whole += mass(block);
  for (Block& block : blocks_) {
    const double share = (whole > 0 ? 0.2 * mass(block) / whole : 0) +
                         0.8 * length(block.free) / points;
    block.steps = static_cast<std::int64_t>(
        std::ceil(share * static_cast<double>(round_)));
  }
}

std::vector<Site> Blocks::surroundings(int index) const {
  const Box halo = blocks_[index].sources.box.grown(model_.interaction.reach());
  std::vector<Site> out;
  const auto take = [&](const std::vector<Site>& sites) {
    for (const Site& u : sites) {
      if (halo.contains(u.at)) out.push_back(u);
    }
  };
  const int i = index % grid_.columns;
  const int j = index / grid_.columns;
  for (int b = std::max(j - 1, 0); b <= std::min(j + 1, grid_.rows - 1); ++b) {
    for (int a = std::max(i - 1, 0); a <= std::min(i + 1, grid_.columns - 1);
         ++a) {
      take(blocks_[b * grid_.columns + a].fixed);
      if (a != i || b != j) take(blocks_[b * grid_.columns + a].free);
    }
  }
  return out;
}

void Blocks::update(int index) {
  Block& block = blocks_[index];
  if (block.steps == 0) return;
  const Space space{block.sources.box.grown(model_.interaction.reach()), false};
  State state(model_, space, surroundings(index), block.free, false, runner_);
  Random random = block.random;  // a copy, away from other threads' memory
  Metropolis(state, block.sources, moves_, random, runner_).run(block.steps);
  block.random = random;
  block.free = state.free_sites();
  for (int k = 0; k < length(block.total); ++k) {
    block.total[k] += state.total()[k];
  }
}

void Blocks::run(std::int64_t steps) {
  for (owed_ += steps; owed_ >= round_; owed_ -= round_) {
    for (int colour = 0; colour < 4; ++colour) {
      std::vector<int> batch;
      for (int j = colour / 2; j < grid_.rows; j += 2) {
        for (int i = colour % 2; i < grid_.columns; i += 2) {
          batch.push_back(j * grid_.columns + i);
        }
      }
      runner_.each(batch.size(), [&](std::size_t k) { update(batch[k]); });
    }
    const double points = summary()[0];
    if (points > model_.most_points) throw GaveUp("points");
    if (points > model_.runaway.points) throw GaveUp("crowded");
  }
}

std::vector<double> Blocks::summary() const {
  std::vector<double> out = start_total_;
  out.insert(out.begin(), 0);
  for (const Block& block : blocks_) {
    out[0] += length(block.free);
    for (int k = 0; k < length(block.total); ++k) out[k + 1] += block.total[k];
  }
  return out;
}

std::vector<Site> Blocks::sites() const {
  std::vector<Site> out;
  for (const Block& block : blocks_) {
    out.insert(out.end(), block.free.begin(), block.free.end());
  }
  return out;
}

}  // namespace gpp
