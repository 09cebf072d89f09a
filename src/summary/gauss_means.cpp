#include "summary/gauss_means.h"

#include <numeric>

#include "index/kd_tree.h"
#include "summary/gauss_field.h"

namespace gpp {
namespace {

// A point whose squared distance exceeds the nearest one's by this much has
// 1e-11 of its kernel.
constexpr double kNegligibleExcess = 50;

// The transform errs by at most 1e-11 of the total weight, and by much less
// far from the points. Sums below this share of it are taken directly.
constexpr double kLeastTrustedShare = 1e-7;

// Taking away a point's own kernel must leave this share of its weight.
constexpr double kLeastRemainder = 1e-2;

// For each point its weight, then its weight times each value.
class Terms {
 public:
  explicit Terms(const ValuedPoints& points)
      : count_(points.at.size()),
        width_(1 + points.values.size() / count_),
        terms_(count_ * width_) {
    for (std::size_t i = 0; i < count_; ++i) {
      terms_[i * width_] = points.weights[i];
      for (std::size_t k = 1; k < width_; ++k) {
        terms_[i * width_ + k] =
            points.weights[i] * points.values[(k - 1) * count_ + i];
      }
    }
  }

  std::size_t width() const { return width_; }
  const double* row(std::size_t i) const { return &terms_[i * width_]; }

  std::vector<double> column(std::size_t k) const {
    std::vector<double> out(count_);
    for (std::size_t i = 0; i < count_; ++i) out[i] = row(i)[k];
    return out;
  }

 private:
  std::size_t count_;
  std::size_t width_;
  std::vector<double> terms_;
};

// Fills `sums` in units of the nearest point's kernel, and returns its log.
double direct_sums(const KdTree& tree, const Terms& terms, Vec u, int absent,
                   std::vector<double>& sums) {
  double nearest = kInf;
  tree.search(
      u, [&](const Box& box) { return box.nearest2(u) < nearest; },
      [&](const KdTree::Item& item) {
        if (item.index == absent) return;
        nearest = std::min(nearest, norm2(item.at - u));
      });
  std::fill(sums.begin(), sums.end(), 0.0);
  const double limit = nearest + kNegligibleExcess;
  tree.search(
      u, [&](const Box& box) { return box.nearest2(u) <= limit; },
      [&](const KdTree::Item& item) {
        const double d2 = norm2(item.at - u);
        if (d2 > limit || item.index == absent) return;
        const double kernel = std::exp((nearest - d2) / 2);
        const double* row = terms.row(item.index);
        for (std::size_t k = 0; k < sums.size(); ++k) {
          sums[k] += kernel * row[k];
        }
      });
  return -nearest / 2;
}

// A transform for each column of terms, or none if direct sums are quicker.
std::vector<GaussField> paying_fields(const std::vector<Vec>& points,
                                      const Terms& terms,
                                      const std::vector<Vec>& targets,
                                      Runner& runner) {
  constexpr double kMostCells = 2e5;  // of 2 kB each
  Box frame;
  for (const Vec p : points) frame.include(p);
  for (const Vec p : targets) frame.include(p);
  const double cells = GaussField::cells_along(frame.width()) *
                       GaussField::cells_along(frame.height());
  const auto width = static_cast<double>(terms.width());
  std::vector<GaussField> fields;
  if (cells * width < kMostCells &&
      field_pays(frame, length(points), length(targets))) {
    for (std::size_t k = 0; k < terms.width(); ++k) {
      fields.emplace_back(frame, points, terms.column(k), runner);
    }
  }
  return fields;
}

// Fills `sums` from the transforms, and says whether they can be trusted.
bool field_sums(const std::vector<GaussField>& fields, const Terms& terms,
                Vec u, int absent, double least, std::vector<double>& sums) {
  if (fields.empty()) return false;
  if (absent >= 0) {
    least = std::max(least, kLeastRemainder * terms.row(absent)[0]);
  }
  for (std::size_t k = 0; k < sums.size(); ++k) {
    sums[k] = fields[k](u) - (absent >= 0 ? terms.row(absent)[k] : 0);
    if (sums[0] < least) return false;
  }
  return true;
}

}  // namespace

std::vector<double> gauss_means(const ValuedPoints& points,
                                const std::vector<Vec>& targets,
                                const std::vector<int>& absent,
                                Runner& runner) {
  const Terms terms(points);
  const std::size_t rows = targets.size();
  std::vector<double> out(rows * terms.width());
  if (rows == 0) return out;
  const KdTree tree(points.at);
  const auto fields = paying_fields(points.at, terms, targets, runner);
  const double least =
      kLeastTrustedShare *
      std::accumulate(points.weights.begin(), points.weights.end(), 0.0);
  runner.ranges(rows, 512, [&](std::size_t begin, std::size_t end) {
    std::vector<double> sums(terms.width());
    for (std::size_t i = begin; i < end; ++i) {
      runner.check();
      const Vec u = targets[i];
      const double log_unit =
          field_sums(fields, terms, u, absent[i], least, sums)
              ? 0
              : direct_sums(tree, terms, u, absent[i], sums);
      out[i] = log_unit + std::log(sums[0]);
      for (std::size_t k = 1; k < sums.size(); ++k) {
        out[k * rows + i] = sums[k] / sums[0];
      }
    }
  });
  return out;
}

}  // namespace gpp
