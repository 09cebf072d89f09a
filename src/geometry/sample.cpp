#include "geometry/sample.h"

namespace gpp {
namespace {

// Narrows t to where start + t * step lies in [low, high].
void narrow(double start, double step, double low, double high, Interval& t) {
  if (step == 0) return;
  const double a = (low - start) / step;
  const double b = (high - start) / step;
  t = {std::max(t.low, std::min(a, b)), std::min(t.high, std::max(a, b))};
}

}  // namespace

bool sample_within(const Region& region, const Box& box, Random& random,
                   Vec& found) {
  for (int attempt = 0; attempt < 32; ++attempt) {
    const double s = random.uniform();
    found = box.at(s, random.uniform());
    if (region.contains(found)) return true;
  }
  const double nudge = 1e-6 * std::min(box.width(), box.height());
  bool any = false;
  region.edges().near(box, [&](const Segment& edge) {
    const Vec along = edge.b - edge.a;
    Interval t{0, 1};
    narrow(edge.a.x, along.x, box.x0, box.x1, t);
    narrow(edge.a.y, along.y, box.y0, box.y1, t);
    if (any || t.low >= t.high || norm2(along) == 0) return;
    const Vec p = edge.at((t.low + t.high) / 2) +
                  (nudge / norm(along)) * Vec{-along.y, along.x};
    any = box.contains(p);
    if (any) found = p;
  });
  return any;
}

Vec sample_within(const Convex& shape, Random& random) {
  double left = 2 * area(shape) * random.uniform();
  Vec a;
  Vec b;
  for (std::size_t i = 2; i < shape.size() && left >= 0; ++i) {
    a = shape[i - 1] - shape[0];
    b = shape[i] - shape[0];
    left -= cross(a, b);
  }
  const double s = random.uniform();
  const double t = random.uniform();
  // The far half of the parallelogram folds back onto the triangle.
  return shape[0] + (s + t <= 1 ? s * a + t * b : (1 - s) * a + (1 - t) * b);
}

}  // namespace gpp
