#pragma once

#include "sampler/chain.h"
#include "sampler/patches.h"

namespace gpp {

// Metropolis-Hastings for a large pattern. The window is cut into blocks wider
// than the interaction's reach, in four colours like a chequerboard. Blocks of
// one colour cannot see each other, so each is updated given its surroundings,
// all at once. A block fits in the processor's cache and has its own generator,
// so the result is the same on any number of threads.
class Blocks final : public Chain {
 public:
  // Whether this many points are enough for blocks, and the reach short enough.
  static bool suits(const Model& model, int points);

  // Where the chain starts. The free points also set the size of the blocks,
  // and the share of the steps that each gets.
  struct Start {
    std::vector<Site> fixed;
    std::vector<Site> free;
    std::vector<double> total;  // the statistic of the free points
  };

  // The state changes only once `round` steps are owed.
  Blocks(const Model& model, const Start& start, int only_slice,
         const Moves& moves, std::int64_t round, Random& random,
         Runner& runner);

  // Goes on from other free points, with the same blocks and shares. The
  // statistic in summary() is then right only up to a constant.
  void replace_free(const std::vector<Site>& free);

  void run(std::int64_t steps) override;
  std::vector<double> summary() const override;
  std::vector<Site> sites() const override;

 private:
  struct Block {
    Sources sources;
    Random random;
    std::vector<Site> fixed;
    std::vector<Site> free;
    std::vector<double> total;  // its changes to the statistic
    std::int64_t steps = 0;     // in each round
  };

  void share_steps(int points);
  std::vector<Site> surroundings(int index) const;
  void update(int index);

  const Model& model_;
  Moves moves_;
  Runner& runner_;
  std::vector<double> start_total_;
  std::int64_t round_;
  std::int64_t owed_ = 0;
  Patches grid_;
  std::vector<Block> blocks_;
};

}  // namespace gpp
