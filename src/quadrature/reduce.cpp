#include "quadrature/reduce.h"

#include <optional>

#include "quadrature/unpacked.h"

namespace gpp {
namespace {

// The rows are summed in parts, whose number depends only on the block. A part
// has enough work to be worth a thread and its own sums.
int part_count(const Block& block) {
  constexpr double kLeastWork = 1e4;
  constexpr double kMostNumbers = 1.6e7;
  constexpr double kMostParts = 8;
  const double work =
      (1.0 * block.rows + block.descriptions.entries()) * block.types;
  const double numbers =
      (1.0 * block.cells + block.features * block.width()) * block.types;
  const double parts = std::min({work / std::max(kLeastWork, numbers),
                                 kMostNumbers / numbers, kMostParts});
  return static_cast<int>(std::max(parts, work > 2 * kLeastWork ? 2.0 : 1.0));
}

// The sum of Part(block, more...) over the rows.
template <class Part, class... More>
Part sum_rows(const Block& block, Runner& runner, const More&... more) {
  const int count = part_count(block);
  std::vector<std::optional<Part>> parts(count);
  const auto work = [&](std::size_t k) {
    const auto end_of = [&](std::size_t part) {
      return static_cast<int>(part * block.rows / count);
    };
    parts[k].emplace(block, more...).add_rows(end_of(k), end_of(k + 1), runner);
  };
  count == 1 ? work(0) : runner.each(count, work);
  for (int k = 1; k < count; ++k) parts[0]->add(*parts[k]);
  return std::move(*parts[0]);
}

template <int kPack>
class Masses {
 public:
  explicit Masses(const Block& block)
      : block_(block), lanes_(block.types), mass_(lanes_, block.cells) {}

  void add_row(int row, const Unpacked<kPack>& seen) {
    lanes_.add(mass_[block_.cell[row] - 1], block_.weight[row], seen.factor());
  }

  void add_rows(int begin, int end, const Runner& runner) {
    Unpacked<kPack> seen(block_);
    for (int row = begin; row < end; ++row) {
      runner.check();
      seen.load(block_.description[row]);
      add_row(row, seen);
    }
  }

  void add(const Masses& other) { mass_.add(other.mass_); }

  void write(double* out) const {
    for (int cell = 0; cell < block_.cells; ++cell) {
      out = std::copy_n(mass_[cell], block_.types, out);
    }
  }

 private:
  const Block& block_;
  Lanes<kPack> lanes_;
  ByType<kPack> mass_;
};

// For each cell, sums over its nodes: the first trend; and for second moments
// the other trend, and then that times each column of the basis.
template <int kPack>
class CellTrends {
 public:
  CellTrends(const Block& block, const double* first, const double* second)
      : size_(second == nullptr ? 1 : 2 + block.trend_width),
        sums_(Lanes<kPack>(block.types),
              static_cast<std::size_t>(block.cells) * size_) {
    const std::size_t nodes =
        static_cast<std::size_t>(block.cells) * block.nodes;
    for (std::size_t node = 0; node < nodes; ++node) {
      const std::size_t at = node % block.cells * size_;
      const auto add = [&](int entry, double factor, const double* trend) {
        double* sum = sums_[at + entry];
        trend += node * block.types;
        for (int k = 0; k < block.types; ++k) sum[k] += factor * trend[k];
      };
      add(0, 1, first);
      if (second != nullptr) add(1, 1, second);
      for (int l = 2; l < size_; ++l) {
        add(l, block.basis[(l - 2) * nodes + node], second);
      }
    }
  }

  int size() const { return size_; }
  const double* at(std::size_t cell, int entry) const {
    return sums_[cell * size_ + entry];
  }

 private:
  int size_;
  ByType<kPack> sums_;
};

// The rows of one description add up their cells' trends. Its features then
// multiply those just once.
template <int kPack>
class WeightedSums {
 public:
  WeightedSums(const Block& block, const CellTrends<kPack>& trends)
      : block_(block),
        trends_(trends),
        lanes_(block.types),
        masses_(block),
        run_(lanes_, trends.size()),
        scaled_(lanes_, 1),
        first_(lanes_, block.features),
        second_(lanes_, wants_second() ? place(block.features, 0) : 0) {}

  void add_rows(int begin, int end, const Runner& runner) {
    Unpacked<kPack> seen(block_);
    for (int row = begin; row < end;) {
      runner.check();
      const int description = block_.description[row];
      seen.load(description);
      for (int l = 0; l < trends_.size(); ++l) lanes_.fill(run_[l], 0);
      for (; row < end && block_.description[row] == description; ++row) {
        masses_.add_row(row, seen);
        if (seen.size() > 0) add_trends(row);
      }
      add_run(seen);
    }
  }

  void add(const WeightedSums& other) {
    masses_.add(other.masses_);
    first_.add(other.first_);
    second_.add(other.second_);
  }

  void write(const FeatureSums& out) const {
    masses_.write(out.cell_mass);
    const std::size_t width = block_.width();
    for (int k = 0; k < block_.types; ++k) {
      for (int f = 0; f < block_.features; ++f) {
        const std::size_t own = block_.trend_width + f;
        out.first[k * width + own] = first_[f][k];
        if (!wants_second()) continue;
        double* square = out.second + k * width * width;
        for (std::size_t other = 0; other <= own; ++other) {
          square[own * width + other] = square[other * width + own] =
              second_[place(f, other)][k];
        }
      }
    }
  }

 private:
  bool wants_second() const { return trends_.size() > 1; }

  // In a triangle, where feature f meets the regressors up to itself.
  std::size_t place(std::size_t f, std::size_t regressor) const {
    return f * block_.trend_width + f * (f + 1) / 2 + regressor;
  }

  void add_trends(int row) {
    const double weight = block_.weight[row];
    const int cell = block_.cell[row] - 1;
    for (int l = 0; l < trends_.size(); ++l) {
      lanes_.add(run_[l], weight, trends_.at(cell, l));
    }
  }

  void add_run(const Unpacked<kPack>& seen) {
    for (int l = 0; l < trends_.size(); ++l) {
      lanes_.multiply(run_[l], run_[l], seen.factor());
    }
    for (int a = 0; a < seen.size(); ++a) {
      const int f = seen.feature(a);
      lanes_.add(first_[f], run_[0], seen.values(a));
      if (!wants_second()) continue;
      for (int l = 0; l < block_.trend_width; ++l) {
        lanes_.add(second_[place(f, l)], run_[2 + l], seen.values(a));
      }
      lanes_.multiply(scaled_[0], run_[1], seen.values(a));
      for (int b = 0; b <= a; ++b) {
        lanes_.add(second_[place(f, block_.trend_width + seen.feature(b))],
                   scaled_[0], seen.values(b));
      }
    }
  }

  const Block& block_;
  const CellTrends<kPack>& trends_;
  Lanes<kPack> lanes_;
  Masses<kPack> masses_;
  ByType<kPack> run_;
  ByType<kPack> scaled_;
  ByType<kPack> first_;
  ByType<kPack> second_;
};

template <int kPack>
void write_sums(const Block& block, const double* first, const double* second,
                const FeatureSums& out, Runner& runner) {
  // Without features, only the masses are wanted.
  const bool wants_second = out.second != nullptr && block.features > 0;
  const CellTrends<kPack> trends(block, first, wants_second ? second : nullptr);
  sum_rows<WeightedSums<kPack>>(block, runner, trends).write(out);
}

}  // namespace

void cell_masses(const Block& block, double* out, Runner& runner) {
  if (block.types == 1) {
    sum_rows<Masses<1>>(block, runner).write(out);
  } else {
    sum_rows<Masses<2>>(block, runner).write(out);
  }
}

void feature_sums(const Block& block, const double* first_trend,
                  const double* second_trend, const FeatureSums& out,
                  Runner& runner) {
  const auto write = block.types == 1 ? write_sums<1> : write_sums<2>;
  write(block, first_trend, second_trend, out, runner);
}

void feature_ranges(const Block& block, const int* alive, double* low,
                    double* high) {
  Unpacked<2> seen(block);
  for (int row = 0; row < block.rows; ++row) {
    seen.unpack(block.description[row]);
    const int* counts =
        alive + std::ptrdiff_t{block.cell[row] - 1} * block.types;
    for (int a = 0; a < seen.size(); ++a) {
      const int first = seen.feature(a) * block.types;
      for (int k = 0; k < block.types; ++k) {
        const double value = counts[k] != 0 ? seen.values(a)[k] : 0;
        low[first + k] = std::min(low[first + k], value);
        high[first + k] = std::max(high[first + k], value);
      }
    }
  }
}

}  // namespace gpp
