#include "summary/nearest.h"

#include <numeric>
#include <utility>

#include "index/kd_tree.h"
#include "summary/thresholds.h"

namespace gpp {
namespace {

struct Observation {
  double d;  // to the nearest point
  double b;  // to the boundary, rounded up under the rule for ties
  int bin;   // the first r that reaches d
  int last;  // the first r beyond b
  bool seen() const { return d <= b; }
};

using Sample = std::vector<Observation>;
using Curve = std::vector<double>;

Sample observe(const NearestTask& task, const Region& window, Runner& runner) {
  const Ties ties(window.bounds());
  const Thresholds bins(task.r, ties);
  const KdTree tree(task.to);
  Sample sample(task.from.size());
  runner.ranges(sample.size(), 4096, [&](std::size_t begin, std::size_t end) {
    std::vector<KdTree::Found> best(1);
    for (std::size_t i = begin; i < end; ++i) {
      const int self = task.self.empty() ? -1 : task.self[i];
      const auto other = [self](int j) { return j != self; };
      tree.nearest(task.from[i], other, best);
      const double b = clearance(window, task.from[i]);
      sample[i] = {std::sqrt(best[0].distance2), ties.up_to(b),
                   bins.reaching(best[0].distance2), bins.exceeding(b)};
    }
  });
  return sample;
}

// Each curve has one more entry than r, for what lies beyond.
template <class Weight>
Curve weighted_share(const Sample& sample, int size, const Weight& weight) {
  Curve curve(size + 1);
  for (const Observation& o : sample) curve[o.bin] += weight(o);
  std::partial_sum(curve.begin(), curve.end(), curve.begin());
  const double total = curve.back();
  for (double& value : curve) value /= total;
  return curve;
}

Curve reduced_sample(const Sample& sample, int size) {
  Curve curve(size + 1);
  Curve leaving(size + 1);
  for (const Observation& o : sample) {
    curve[o.bin] += 1;
    curve[std::max(o.bin, o.last)] -= 1;
    leaving[o.last] += 1;
  }
  double hits = 0;
  double left = length(sample);
  for (int k = 0; k <= size; ++k) {
    hits += curve[k];
    left -= leaving[k];
    curve[k] = hits / left;
  }
  return curve;
}

// At equal times, events come before censorings.
Curve kaplan_meier(Sample sample, int size) {
  const auto key = [](const Observation& o) {
    return std::pair(std::min(o.d, o.b), !o.seen());
  };
  std::sort(sample.begin(), sample.end(),
            [&](const auto& a, const auto& b) { return key(a) < key(b); });
  Curve curve(size + 1, 1);
  double at_risk = length(sample);
  for (const Observation& o : sample) {
    if (o.seen()) curve[o.bin] *= 1 - 1 / at_risk;
    at_risk -= 1;
  }
  double survival = sample.empty() ? std::nan("") : 1;
  for (double& value : curve) {
    survival *= value;
    value = 1 - survival;
  }
  return curve;
}

}  // namespace

std::vector<double> nearest_distribution(const NearestTask& task,
                                         const Region& window,
                                         const ErodedArea* eroded,
                                         Runner& runner) {
  const Sample sample = observe(task, window, runner);
  const int size = length(task.r);
  const auto equal = [](const Observation&) { return 1.0; };
  const auto hanisch = [&](const Observation& o) {
    const double room = eroded != nullptr && o.seen() ? (*eroded)(o.d) : 0;
    return room > 0 ? 1 / room : 0;
  };
  std::vector<double> columns;
  for (const Curve& curve :
       {weighted_share(sample, size, equal), reduced_sample(sample, size),
        kaplan_meier(sample, size), weighted_share(sample, size, hanisch)}) {
    columns.insert(columns.end(), curve.begin(), curve.end() - 1);
  }
  return columns;
}

}  // namespace gpp
