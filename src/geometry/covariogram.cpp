#include "geometry/covariogram.h"

namespace gpp {
namespace {

// The integral over their common heights of the gap in x between two edges.
double area_between(const Segment& e, const Segment& f) {
  const Box common = e.bounds().clipped(f.bounds());
  if (common.height() <= 0) return 0;
  const double low = e.x_at(common.y0) - f.x_at(common.y0);
  const double high = e.x_at(common.y1) - f.x_at(common.y1);
  const double sum = std::abs(low) + std::abs(high);
  const double gaps = low * high >= 0 ? sum : (low * low + high * high) / sum;
  return common.height() * gaps / 2;
}

}  // namespace

// On one line, sets bounded by the points a and b, signed by the direction of
// their edges, share the length -sum(sign(a) sign(b) |a - b|) / 2.
double self_overlap(const Region& region, Vec v) {
  const Box& box = region.bounds();
  if (region.is_box()) {
    return std::max(box.width() - std::abs(v.x), 0.0) *
           std::max(box.height() - std::abs(v.y), 0.0);
  }
  const Vec origin = box.centre();
  double total = 0;
  for (const Segment& edge : region.edges().segments()) {
    const Segment e{edge.a - origin + v, edge.b - origin + v};
    const Box band = edge.bounds().moved(v);
    region.edges().near({-kInf, kInf, band.y0, band.y1}, [&](const Segment& f) {
      const double gap = area_between(e, {f.a - origin, f.b - origin});
      total += (e.a.y < e.b.y) == (f.a.y < f.b.y) ? -gap : gap;
    });
  }
  return std::max(total / 2, 0.0);
}

Covariogram::Covariogram(const Region& region, double reach, Runner& runner)
    : region_(region) {
  if (region.is_box()) return;
  // The table costs at most about two million edges' work.
  const double entries = 2e6 / length(region.edges().segments());
  radii_ = std::clamp(static_cast<int>(std::sqrt(entries / 4)), 8, 64);
  angles_ = 4 * radii_;
  const Box& box = region.bounds();
  step_ = std::min(reach, norm({box.width(), box.height()})) / radii_;
  table_.resize(static_cast<std::size_t>(angles_ + 1) * (radii_ + 1));
  runner.each(angles_ + 1, [&](std::size_t i) {
    const double angle = kPi * static_cast<double>(i) / angles_;
    const Vec unit{std::cos(angle), std::sin(angle)};
    for (int k = 0; k <= radii_; ++k) {
      runner.check();
      table_[i * (radii_ + 1) + k] = self_overlap(region, (k * step_) * unit);
    }
  });
}

double Covariogram::operator()(Vec v) const {
  if (!(step_ > 0)) return self_overlap(region_, v);
  double angle = std::atan2(v.y, v.x);
  if (angle < 0) angle += kPi;
  const double turn = angle / kPi * angles_;
  const double out = std::min(norm(v) / step_, static_cast<double>(radii_));
  const int i = std::min(static_cast<int>(turn), angles_ - 1);
  const int k = std::min(static_cast<int>(out), radii_ - 1);
  const auto along = [&](int ray) {
    const double* entry = &table_[ray * (radii_ + 1) + k];
    return entry[0] + (out - k) * (entry[1] - entry[0]);
  };
  return along(i) + (turn - i) * (along(i + 1) - along(i));
}

}  // namespace gpp
