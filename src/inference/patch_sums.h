#pragma once

#include "sampler/patches.h"

namespace gpp {

// For each patch, the sum of `values` over the patches up to `width` columns
// and rows away, each counted once. On a torus the neighbours wrap around.
void patch_sums(const Patches& patches, int width, bool periodic,
                const double* values, double* out);

}  // namespace gpp
