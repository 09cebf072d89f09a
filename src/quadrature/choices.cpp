#include "quadrature/choices.h"

#include <optional>

#include "quadrature/unpacked.h"

namespace gpp {
namespace {

using Table = ByType<2>;

// What one cell offers: the regressors that are not zero, and the chances.
class Offer {
 public:
  Offer(const Choices& choices, const std::vector<std::vector<int>>& rows)
      : choices_(choices),
        rows_(rows),
        lanes_(length(choices.blocks[0].place)),
        values_(lanes_, choices.blocks[0].width()),
        chances_(lanes_, 1),
        used_(choices.blocks[0].width()) {
    for (const Block& block : choices.blocks) {
      seen_.emplace_back(block);
      std::vector<int>& own = types_.emplace_back();
      for (int type = 0; type < length(block.place); ++type) {
        if (block.place[type] >= 0) own.push_back(type);
      }
    }
  }

  // Returns the log of the normalising constant.
  double load(int cell) {
    for (const int regressor : regressors()) lanes_.fill(values_[regressor], 0);
    used_.clear();
    for (int b = 0; b < length(seen_); ++b) load_block(b, cell);
    used_.sort();
    double* chance = chances_[0];
    const int types = length(choices_.blocks[0].place);
    const double top = *std::max_element(chance, chance + types);
    double total = 0;
    for (int k = 0; k < types; ++k)
      total += chance[k] = safe_exp(chance[k] - top);
    for (int k = 0; k < types; ++k) chance[k] /= total;
    return top + std::log(total);
  }

  const std::vector<int>& regressors() const { return used_.touched(); }
  const double* values(int regressor) const { return values_[regressor]; }
  const double* chances() const { return chances_[0]; }

 private:
  // Leaves the log intensities among the chances.
  void load_block(int b, std::ptrdiff_t cell) {
    const Block& block = choices_.blocks[b];
    const std::vector<int>& types = types_[b];
    const int row = rows_[b][cell];
    if (row < 0) {
      for (const int type : types) chances_[0][type] = -kInf;
      return;
    }
    Unpacked<2>& seen = seen_[b];
    seen.unpack(block.description[row]);
    const double* energy = seen.find_energy();
    const double* trend = choices_.log_trends[b] + cell * block.types;
    for (int k = 0; k < block.types; ++k) {
      chances_[0][types[k]] = trend[k] + energy[k];
    }
    for (int l = 0; l < block.trend_width; ++l) {
      const double value = block.basis[l * std::ptrdiff_t{block.cells} + cell];
      if (value == 0) continue;
      used_.add(l, 0);
      for (const int type : types) values_[l][type] = value;
    }
    for (int a = 0; a < seen.size(); ++a) {
      const int regressor = block.trend_width + seen.feature(a);
      used_.add(regressor, 0);
      for (int k = 0; k < block.types; ++k) {
        values_[regressor][types[k]] = seen.values(a)[k];
      }
    }
  }

  const Choices& choices_;
  const std::vector<std::vector<int>>& rows_;
  Lanes<2> lanes_;
  Table values_;
  Table chances_;
  SparseSum used_;
  std::vector<Unpacked<2>> seen_;
  std::vector<std::vector<int>> types_;
};

// The sums over some cells. They are kept for each pair of regressors r >= s:
// `second` by type, and `spread` by type and type, once that pair has been met.
class Part {
 public:
  Part(int width, int types)
      : width_(width),
        types_(types),
        lanes_(types),
        weighted_(lanes_, width),
        first_(lanes_, width),
        second_(lanes_, pair(width, 0)),
        spread_(pair(width, 0)) {}

  void add(const Offer& offer, double count, double log_total) {
    total_ += count * log_total;
    for (const int r : offer.regressors()) {
      lanes_.multiply(weighted_[r], offer.chances(), offer.values(r));
      lanes_.add(first_[r], count, weighted_[r]);
      for (const int s : offer.regressors()) {
        if (s > r) break;
        add_pair(r, s, offer.values(s), count);
      }
    }
  }

  void add(const Part& other) {
    total_ += other.total_;
    first_.add(other.first_);
    second_.add(other.second_);
    for (std::size_t k = 0; k < spread_.size(); ++k) {
      const std::optional<Table>& met = other.spread_[k];
      if (met) spread_at(k).add(*met);
    }
  }

  void write(const SparseView& map, const ChoiceSums& out) const {
    *out.total += total_;
    const std::size_t width = width_;
    for (int r = 0; r < width_; ++r) {
      for (int k = 0; k < types_; ++k) out.first[k * width + r] += first_[r][k];
      for (int s = 0; s <= r; ++s) {
        if (!spread_[pair(r, s)]) continue;
        for (int k = 0; k < types_; ++k) {
          double* square = out.second + k * width * width;
          square[r * width + s] += second_[pair(r, s)][k];
          square[s * width + r] = square[r * width + s];
        }
        write_spread(r, s, map, out.spread);
      }
    }
  }

 private:
  static std::size_t pair(std::size_t r, std::size_t s) {
    return r * (r + 1) / 2 + s;
  }

  Table& spread_at(std::size_t place) {
    std::optional<Table>& spread = spread_[place];
    return spread ? *spread : spread.emplace(lanes_, types_);
  }

  void add_pair(int r, int s, const double* values, double count) {
    // A store of a pack may alias anything, so members would be read afresh.
    const Lanes<2> lanes = lanes_;
    const int types = types_;
    const double* left = weighted_[r];
    const double* right = weighted_[s];
    double* second = second_[pair(r, s)];
    double* row = spread_at(pair(r, s))[0];
    for (int k = 0; k < types; ++k, row += lanes.size()) {
      const double own = count * left[k];
      if (own == 0) continue;
      second[k] += own * values[k];
      lanes.add(row, own, right);
    }
  }

  // Writes half of what the pair gives, to be added to its own transpose.
  void write_spread(int r, int s, const SparseView& map, double* out) const {
    const Table& spread = spread_[pair(r, s)].value();
    const double share = r == s ? 0.5 : 1;
    for (int k = 0; k < types_; ++k) {
      const SparseRow left = map[k * width_ + r];
      for (int a = 0; a < left.size; ++a) {
        double* column = out + std::ptrdiff_t{map.width} * left.column[a];
        for (int j = 0; j < types_; ++j) {
          const SparseRow right = map[j * width_ + s];
          const double factor = share * left.value[a] * spread[k][j];
          for (int b = 0; b < right.size; ++b) {
            column[right.column[b]] += factor * right.value[b];
          }
        }
      }
    }
  }

  int width_;
  int types_;
  Lanes<2> lanes_;
  double total_ = 0;
  Table weighted_;
  Table first_;
  Table second_;
  std::vector<std::optional<Table>> spread_;
};

// The row of each cell, or -1, in each block.
std::vector<std::vector<int>> rows_by_cell(const Choices& choices) {
  std::vector<std::vector<int>> rows;
  for (const Block& block : choices.blocks) {
    std::vector<int>& own = rows.emplace_back(block.cells, -1);
    for (int row = 0; row < block.rows; ++row) own[block.cell[row] - 1] = row;
  }
  return rows;
}

// Each part takes a run of this many cells at least, and room for its own sums.
int part_count(const Block& block, int types) {
  constexpr int kLeastCells = 2000;
  constexpr double kMostNumbers = 2e7;
  constexpr double kMostParts = 8;
  const double side = 1.0 * block.width() * types;
  const double parts =
      std::min({1.0 * block.cells / kLeastCells,
                2 * kMostNumbers / (side * side + 1), kMostParts});
  return static_cast<int>(std::max(parts, 2.0));
}

}  // namespace

void choice_sums(const Choices& choices, const SparseView& map,
                 const ChoiceSums& out, Runner& runner) {
  const Block& block = choices.blocks.at(0);
  const int types = length(block.place);
  const std::vector<std::vector<int>> rows = rows_by_cell(choices);
  std::vector<Part> parts(part_count(block, types), Part(block.width(), types));
  runner.each(parts.size(), [&](std::size_t k) {
    Offer offer(choices, rows);
    const auto end_of = [&](std::size_t part) {
      return static_cast<int>(part * block.cells / parts.size());
    };
    for (int cell = end_of(k); cell < end_of(k + 1); ++cell) {
      runner.check();
      const double log_total = offer.load(cell);
      parts[k].add(offer, choices.count[cell], log_total);
    }
  });
  for (std::size_t k = 1; k < parts.size(); ++k) parts[0].add(parts[k]);
  parts[0].write(map, out);
  const std::ptrdiff_t side = map.width;
  for (std::ptrdiff_t j = 0; j < side; ++j) {
    for (std::ptrdiff_t i = 0; i <= j; ++i) {
      out.spread[i * side + j] = out.spread[j * side + i] +=
          out.spread[i * side + j];
    }
  }
}

}  // namespace gpp
