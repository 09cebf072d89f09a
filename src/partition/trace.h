#pragma once

#include <vector>

#include "partition/tracer.h"

namespace gpp {

// Finds the jumps and sharp features of a signal. The `witnesses` are a sample
// of the places that matter, so whatever holds one is found; there may be none.
// The `landmarks` are places where features are likely.
Traced trace(Signal& signal, const std::vector<Vec>& witnesses,
             const std::vector<Vec>& landmarks, double straightness);

}  // namespace gpp
