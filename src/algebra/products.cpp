#include "algebra/products.h"

#include <cstddef>

namespace gpp {
namespace {

// Less arithmetic than this is not worth starting threads for.
constexpr double kLeastShared = 2e5;

// Runs `count` tasks, on threads if they come to enough `work`.
void share_out(int count, double work, Runner& runner,
               const std::function<void(std::size_t)>& task) {
  if (work >= kLeastShared) {
    runner.each(count, task);
    return;
  }
  for (int i = 0; i < count; ++i) task(i);
}

// Adds to the columns of `out` in [from, to). With `upper`, x is y, and only
// the upper triangle is wanted.
void cross_columns(const SparseView& x, const double* weight,
                   const SparseView& y, int from, int to, bool upper,
                   double* out, const Runner& runner) {
  for (int i = 0; i < x.rows; ++i) {
    if (weight[i] == 0) continue;
    runner.check();
    const SparseRow left = x[i];
    const SparseRow right = y[i];
    const int* first =
        std::lower_bound(right.column, right.column + right.size, from);
    for (int b = static_cast<int>(first - right.column);
         b < right.size && right.column[b] < to; ++b) {
      double* column = out + std::ptrdiff_t{x.width} * right.column[b];
      const double factor = weight[i] * right.value[b];
      const int count = upper ? b + 1 : left.size;
      for (int a = 0; a < count; ++a) {
        column[left.column[a]] += factor * left.value[a];
      }
    }
  }
}

}  // namespace

void sparse_times(const SparseView& x, const double* y, int columns,
                  double* out, Runner& runner) {
  constexpr int kGrain = 1024;
  std::vector<double> by_row(static_cast<std::size_t>(x.width) * columns);
  for (std::ptrdiff_t j = 0; j < columns; ++j) {
    for (std::ptrdiff_t i = 0; i < x.width; ++i) {
      by_row[i * columns + j] = y[j * x.width + i];
    }
  }
  const auto multiply = [&](std::size_t task) {
    std::vector<double> sum(columns);
    const int begin = static_cast<int>(task) * kGrain;
    for (int i = begin; i < std::min(x.rows, begin + kGrain); ++i) {
      runner.check();
      std::fill(sum.begin(), sum.end(), 0.0);
      const SparseRow row = x[i];
      for (int k = 0; k < row.size; ++k) {
        const double* other =
            by_row.data() + std::ptrdiff_t{columns} * row.column[k];
        for (int j = 0; j < columns; ++j) sum[j] += row.value[k] * other[j];
      }
      for (std::ptrdiff_t j = 0; j < columns; ++j) out[j * x.rows + i] = sum[j];
    }
  };
  share_out((x.rows + kGrain - 1) / kGrain, 1.0 * x.entries() * columns, runner,
            multiply);
}

// Each task has columns of its own, so every sum goes in the order of the rows.
void sparse_cross(const SparseView& x, const double* weight,
                  const SparseView& y, double* out, Runner& runner) {
  constexpr int kMostStripes = 8;
  constexpr int kLeastColumns = 16;
  const bool upper = x.value == y.value;
  const int stripes = std::clamp(y.width / kLeastColumns, 1, kMostStripes);
  const double work = 1.0 * x.entries() * y.entries() / std::max(x.rows, 1);
  // The last columns of a triangle take longest, so they go first.
  share_out(stripes, work, runner, [&](std::size_t task) {
    const int stripe = stripes - 1 - static_cast<int>(task);
    cross_columns(x, weight, y, y.width * stripe / stripes,
                  y.width * (stripe + 1) / stripes, upper, out, runner);
  });
  const std::ptrdiff_t side = x.width;
  for (std::ptrdiff_t j = 0; upper && j < side; ++j) {
    for (std::ptrdiff_t i = 0; i < j; ++i)
      out[i * side + j] = out[j * side + i];
  }
}

void merge_blocks(const SparseView& map, const double* blocks, int side,
                  double* out) {
  SparseSum mapped(map.width);
  for (int row = 0; row < map.rows; ++row, blocks += side) {
    const SparseRow own = map[row];
    if (own.size == 0) continue;
    const int first = row - row % side;
    for (int k = 0; k < side; ++k) {
      if (blocks[k] != 0) mapped.add(map[first + k], blocks[k]);
    }
    for (int b = 0; b < own.size; ++b) {
      double* column = out + std::ptrdiff_t{map.width} * own.column[b];
      for (const int a : mapped.touched())
        column[a] += own.value[b] * mapped[a];
    }
    mapped.clear();
  }
}

void sum_in_parts(int count, int side,
                  const std::function<void(int, int, double*)>& add,
                  double* out, Runner& runner) {
  // Enough parts to keep the usual threads busy, in at most this many numbers.
  constexpr int kMostParts = 8;
  constexpr double kMostNumbers = 2e7;
  const std::size_t size = static_cast<std::size_t>(side) * side;
  const int parts = static_cast<int>(std::clamp<double>(
      kMostNumbers / (1.0 + static_cast<double>(size)), 2, kMostParts));
  const int each = count / parts + 1;
  std::vector<std::vector<double>> sums(parts);
  runner.each(parts, [&](std::size_t task) {
    const int begin = std::min(count, static_cast<int>(task) * each);
    if (task > 0) sums[task].resize(size);
    add(begin, std::min(count, begin + each),
        task > 0 ? sums[task].data() : out);
  });
  for (const std::vector<double>& sum : sums) {
    for (std::size_t k = 0; k < sum.size(); ++k) out[k] += sum[k];
  }
}

std::vector<SparseRows> rows_in_parts(
    int count, int grain,
    const std::function<void(int, int, SparseRows&)>& make, Runner& runner) {
  std::vector<SparseRows> parts((count + grain - 1) / grain);
  const auto work = [&](std::size_t task) {
    const int begin = static_cast<int>(task) * grain;
    make(begin, std::min(count, begin + grain), parts[task]);
  };
  parts.size() == 1 ? work(0) : runner.each(parts.size(), work);
  return parts;
}

}  // namespace gpp
