#pragma once

#include <array>

#include "plane/basic.h"

namespace gpp {

constexpr int kLegendreOrder = 5;

// Calls visit(node, weight) for the Gauss-Legendre rule on `span`.
template <class Visit>
void legendre(Interval span, const Visit& visit) {
  constexpr std::array<double, kLegendreOrder> kNode{
      -0.906179845938664, -0.538469310105683, 0, 0.538469310105683,
      0.906179845938664};
  constexpr std::array<double, kLegendreOrder> kWeight{
      0.236926885056189, 0.478628670499366, 0.568888888888889,
      0.478628670499366, 0.236926885056189};
  const double half = (span.high - span.low) / 2;
  for (int k = 0; k < kLegendreOrder; ++k) {
    visit(span.low + half * (1 + kNode[k]), half * kWeight[k]);
  }
}

}  // namespace gpp
