#pragma once

#include <vector>

#include "plane/basic.h"

namespace gpp {

// The integrated autocorrelation time, by Geyer's initial positive sequence.
// A drift makes it about a third of the length; a constant series gives 1.
inline double correlation_time(std::vector<double> series) {
  const int n = length(series);
  double mean = 0;
  for (const double value : series) mean += value / n;
  for (double& value : series) value -= mean;
  const auto covariance = [&](int lag) {
    double sum = 0;
    for (int i = lag; i < n; ++i) sum += series[i] * series[i - lag];
    return sum / n;
  };
  const double variance = covariance(0);
  if (variance <= 1e-20 * mean * mean) return 1;
  double time = -1;
  for (int lag = 0; lag + 1 < n; lag += 2) {
    const double pair = covariance(lag) + covariance(lag + 1);
    if (pair <= 0) break;
    time += 2 * pair / variance;
  }
  return std::max(time, 1.0);
}

}  // namespace gpp
