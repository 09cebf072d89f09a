#include "sampler/blocks.h"

#include "sampler/metropolis.h"

namespace gpp {
namespace {

constexpr double kPointsPerBlock = 1000;

double block_side(const State& state) {
  const Model& model = state.model();
  const double area = model.window.bounds().area() * kPointsPerBlock;
  return std::max(std::sqrt(area / std::max(state.free(), 1)),
                  8 * model.interaction.reach());
}

int block_count(double extent, double side) {
  return std::max(static_cast<int>(extent / side), 1);
}

}  // namespace

bool Blocks::suits(const State& state) {
  const Box& frame = state.model().window.bounds();
  const double side = block_side(state);
  return !state.model().space.periodic && state.free() >= 8 * kPointsPerBlock &&
         block_count(frame.width(), side) * block_count(frame.height(), side) >=
             8;
}

Blocks::Blocks(const State& state, int only_slice, const Moves& moves,
               std::int64_t round, Random& random, Runner& runner)
    : model_(state.model()),
      moves_(moves),
      runner_(runner),
      start_total_(state.total()),
      round_(round),
      columns_(block_count(model_.window.bounds().width(), block_side(state))),
      rows_(block_count(model_.window.bounds().height(), block_side(state))) {
  const Box& frame = model_.window.bounds();
  for (int j = 0; j < rows_; ++j) {
    for (int i = 0; i < columns_; ++i) {
      Box box;
      box.include(frame.at(1.0 * i / columns_, 1.0 * j / rows_));
      box.include(frame.at((i + 1.0) / columns_, (j + 1.0) / rows_));
      blocks_.push_back({Sources(model_.trend, box, only_slice, false),
                         Random(random.bits()),
                         {},
                         {},
                         std::vector<double>(start_total_.size())});
    }
  }
  for (int id = 0; id < state.points().size(); ++id) {
    const Site& u = state.points()[id];
    Block& block = block_of(u.at);
    (id < state.fixed() ? block.fixed : block.free).push_back(u);
  }
  share_steps(state.free());
}

Blocks::Block& Blocks::block_of(Vec p) {
  const Box& frame = model_.window.bounds();
  const auto index = [](double share, int count) {
    return static_cast<int>(std::clamp(share * count, 0.0, count - 1.0));
  };
  return blocks_[index((p.y - frame.y0) / frame.height(), rows_) * columns_ +
                 index((p.x - frame.x0) / frame.width(), columns_)];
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
  const int i = index % columns_;
  const int j = index / columns_;
  for (int b = std::max(j - 1, 0); b <= std::min(j + 1, rows_ - 1); ++b) {
    for (int a = std::max(i - 1, 0); a <= std::min(i + 1, columns_ - 1); ++a) {
      take(blocks_[b * columns_ + a].fixed);
      if (a != i || b != j) take(blocks_[b * columns_ + a].free);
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
      for (int j = colour / 2; j < rows_; j += 2) {
        for (int i = colour % 2; i < columns_; i += 2) {
          batch.push_back(j * columns_ + i);
        }
      }
      runner_.each(batch.size(), [&](std::size_t k) { update(batch[k]); });
    }
    if (summary()[0] > model_.most_points) throw GaveUp("points");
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
