#include "geometry/arcs.h"

#include <array>
#include <cstdint>

namespace gpp {

double lens_area(double r, double s, double d) {
  if (d >= r + s) return 0;
  if (d <= std::abs(r - s)) return kPi * std::min(r, s) * std::min(r, s);
  const auto cap = [d](double own, double other) {
    const double c = std::clamp(
        (d * d + (own - other) * (own + other)) / (2 * d * own), -1.0, 1.0);
    return own * own * (std::acos(c) - c * std::sqrt(1 - c * c));
  };
  return r == s ? 2 * cap(r, r) : cap(r, s) + cap(s, r);
}

void ArcSweep::add_cuts(const Segment& segment) {
  Interval t{};
  if (!chord(segment, {{}, r_}, t)) return;
  // A spare cut does no harm, but one missed at a vertex would.
  for (const double at : {t.low, t.high}) {
    if (at > -1e-6 && at < 1 + 1e-6) add_cut(segment.at(at));
  }
}

void ArcSweep::add_quarter_cuts() {
  events_.push_back({1, {0, r_}, 0, 0});
  events_.push_back({2, {-r_, 0}, 0, 0});
  events_.push_back({3, {0, -r_}, 0, 0});
}

double ArcSweep::angle(const Event& from, const Event& to) {
  const double angle =
      std::atan2(cross(from.point, to.point), dot(from.point, to.point));
  return to.turn - from.turn > 1.5 && angle < 0.5 ? angle + 2 * kPi : angle;
}

// A few events are placed by counting, which has no branch to mispredict.
void ArcSweep::sort_events() {
  constexpr int kFew = 40;
  const int n = length(events_);
  if (n > kFew) {
    std::sort(events_.begin(), events_.end(),
              [](const Event& a, const Event& b) { return a.turn < b.turn; });
    return;
  }
  // A turn is at most 4. Equal turns keep their order.
  std::array<std::int64_t, kFew> keys;
  for (int i = 0; i < n; ++i) {
    keys[i] =
        static_cast<std::int64_t>(std::max(0.0, events_[i].turn) * 0x1p53) *
            64 +
        i;
  }
  sorted_.resize(n);
  for (int i = 0; i < n; ++i) {
    int rank = 0;
    for (int k = 0; k < n; ++k) rank += keys[k] < keys[i] ? 1 : 0;
    sorted_[rank] = events_[i];
  }
  events_.swap(sorted_);
}

}  // namespace gpp
