#pragma once

#include <memory>

#include "cox/lgcp.h"

namespace gpp {

// Hamiltonian Monte Carlo on the parameters and the field together. The warm-up
// tunes the step, and the parameters' metric from the spread of their gradient.
std::unique_ptr<PosteriorChain> lgcp_chain(const LgcpProblem& problem,
                                           const Prior& prior, Vector start,
                                           Random& random,
                                           const Runner& runner);

}  // namespace gpp
