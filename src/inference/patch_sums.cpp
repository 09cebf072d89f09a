#include "inference/patch_sums.h"

#include <vector>

namespace gpp {
namespace {

// The sums along one line of `count` values, which lie `stride` apart.
void line_sums(const double* values, int count, std::ptrdiff_t stride,
               int width, bool periodic, std::vector<double>& before,
               double* out) {
  before.assign(count + 1, 0);
  for (int i = 0; i < count; ++i) {
    before[i + 1] = before[i] + values[i * stride];
  }
  const bool is_whole = periodic && 2 * width + 1 >= count;
  for (int i = 0; i < count; ++i) {
    const int first = i - width;
    const int end = i + width + 1;
    double sum = before[std::min(end, count)] - before[std::max(first, 0)];
    if (is_whole) {
      sum = before[count];
    } else if (periodic && first < 0) {
      sum += before[count] - before[count + first];
    } else if (periodic && end > count) {
      sum += before[end - count];
    }
    out[i * stride] = sum;
  }
}

}  // namespace

void patch_sums(const Patches& patches, int width, bool periodic,
                const double* values, double* out) {
  const int columns = patches.columns;
  std::vector<double> before;
  for (std::ptrdiff_t first = 0; first < patches.size(); first += columns) {
    line_sums(values + first, columns, 1, width, periodic, before, out + first);
  }
  for (int i = 0; i < columns; ++i) {
    line_sums(out + i, patches.rows, columns, width, periodic, before, out + i);
  }
}

}  // namespace gpp
