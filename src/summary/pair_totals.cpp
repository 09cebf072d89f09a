#include "summary/pair_totals.h"

#include "summary/close_pairs.h"
#include "summary/thresholds.h"

namespace gpp {
namespace {

using Partner = ClosePairs::Partner;

// Tallies the steps of each column. The border and isotropic columns hold only
// their differences from the plain one, to which inner points add nothing.
class Tally {
 public:
  Tally(const PairTask& task, const PairWeights& weights,
        const PairOptions& options)
      : weights_(weights),
        options_(options),
        bins_(task.r, Ties(weights.window().bounds())),
        pairs_(task.points, weights.window().bounds(), bins_.reach()),
        ends_(task.points.size()) {
    for (int at = 0; at < pairs_.size(); ++at) {
      const int i = pairs_.index(at);
      const double b = options.border || options.isotropic
                           ? clearance(weights.window(), task.points[i])
                           : kInf;
      ends_[at] = {task.from[i], task.to[i], b * b, bins_.exceeding(b)};
    }
  }

  // The last row takes whatever lies beyond the last r.
  int rows() const { return bins_.size() + 1; }
  int columns() const { return kPairColumns * (options_.moments ? 3 : 1); }

  template <bool kMoments>
  void run(int begin, int end, double* steps, const Runner& runner) const {
    pairs_.scan(begin, end, [&](int i, const Partner* partners, int count) {
      runner.check();
      const End own = ends_[i];
      const int inner = bins_.size();
      const bool plain =
          !kMoments && !options_.translation && own.last == inner;
      for (int k = 0; k < count; ++k) {
        const End& other = ends_[partners[k].at];
        if (plain && other.last == inner) {
          steps[bins_.reaching(partners[k].d2)] +=
              own.from * other.to + other.from * own.to;
        } else {
          add_pair<kMoments>(i, partners[k], steps);
        }
      }
      return true;
    });
  }

  // Summed inwards, so that it is exactly zero where no point is left.
  void count_centres(double* column) const {
    for (const End& end : ends_) {
      if (end.last > 0) column[end.last - 1] += end.from;
    }
    for (int k = bins_.size() - 1; k > 0; --k) column[k - 1] += column[k];
  }

 private:
  struct End {
    double from;
    double to;
    double clearance2;
    int last;  // the first r at which the point is too near the boundary
  };

  template <bool kMoments>
  void add_pair(int i, Partner partner, double* steps) const {
    const int j = partner.at;
    const double d2 = partner.d2;
    const double forth = ends_[i].from * ends_[j].to;
    const double back = ends_[j].from * ends_[i].to;
    if (forth == 0 && back == 0) return;
    const int bin = bins_.reaching(d2);
    const auto add = [&](int column, int row, double weight) {
      double* cell = steps + (column * rows() + row);
      if constexpr (kMoments) {
        const double d = std::sqrt(d2);
        if (options_.divide) weight = d > 0 ? weight / d : 0;
        const int set = kPairColumns * rows();
        cell[set] += weight * d;
        cell[set + set] += weight * d2;
      }
      *cell += weight;
    };
    const auto correct = [&](int centre, double weight) {
      const End& end = ends_[centre];
      if (end.last == bins_.size() || weight == 0) return;
      if (options_.border) add(kBorder, std::max(bin, end.last), -weight);
      if (options_.isotropic && d2 > end.clearance2) {
        const double e =
            weights_.isotropic(pairs_.point(centre), std::sqrt(d2));
        add(kIsotropic, bin, weight * (e - 1));
      }
    };
    add(kPlain, bin, forth + back);
    correct(i, forth);
    correct(j, back);
    if (options_.translation) {
      const double e = weights_.translation(pairs_.point(j) - pairs_.point(i));
      add(kTranslation, bin, (forth + back) * e);
    }
  }

  const PairWeights& weights_;
  PairOptions options_;
  Thresholds bins_;
  ClosePairs pairs_;
  std::vector<End> ends_;
};

std::vector<double> accumulate(const std::vector<std::vector<double>>& parts,
                               const Tally& tally) {
  const std::size_t size = tally.rows() - 1;
  std::vector<double> sums(size * tally.columns());
  for (int column = 0; column < tally.columns(); ++column) {
    const int kind = column % kPairColumns;
    const bool relative = kind == kBorder || kind == kIsotropic;
    double total = 0;
    for (std::size_t k = 0; k < size; ++k) {
      for (const auto& steps : parts) total += steps[column * (size + 1) + k];
      sums[column * size + k] =
          total + (relative ? sums[(column - kind) * size + k] : 0);
    }
  }
  tally.count_centres(&sums[kCentres * size]);
  return sums;
}

}  // namespace

std::vector<double> pair_totals(const PairTask& task,
                                const PairWeights& weights,
                                const PairOptions& options, Runner& runner) {
  const Tally tally(task, weights, options);
  const int cells = tally.rows() * tally.columns();
  const std::size_t n = task.points.size();
  // The parts depend on the problem alone, and are added in order.
  const std::size_t count = std::clamp<std::size_t>(
      std::min<std::size_t>(n / 128, 4000000 / cells), 1, 64);
  std::vector<std::vector<double>> parts(count, std::vector<double>(cells));
  runner.each(count, [&](std::size_t k) {
    const auto begin = static_cast<int>(n * k / count);
    const auto end = static_cast<int>(n * (k + 1) / count);
    if (options.moments) {
      tally.run<true>(begin, end, parts[k].data(), runner);
    } else {
      tally.run<false>(begin, end, parts[k].data(), runner);
    }
    runner.advance(1.0 / static_cast<double>(count));
  });
  return accumulate(parts, tally);
}

PairBatch pair_batch(const std::vector<Vec>& points, double reach, int start,
                     const PairWeights& weights, const PairOptions& options,
                     Runner& runner) {
  const ClosePairs pairs(points, weights.window().bounds(), reach);
  const int enough = std::max(500000, pairs.size());
  PairBatch out;
  const auto add = [&](int from, int to, double d, double translation) {
    out.i.push_back(pairs.index(from));
    out.j.push_back(pairs.index(to));
    out.d.push_back(d);
    out.translation.push_back(translation);
    out.isotropic.push_back(
        options.isotropic ? weights.isotropic(pairs.point(from), d) : 0);
  };
  const auto visit = [&](int i, const Partner* partners, int count) {
    runner.check();
    for (int k = 0; k < count; ++k) {
      const int j = partners[k].at;
      const Vec v = pairs.point(j) - pairs.point(i);
      const double e = options.translation ? weights.translation(v) : 0;
      add(i, j, norm(v), e);
      add(j, i, norm(v), e);
    }
    return length(out.d) < enough;
  };
  runner.each(1, [&](std::size_t) {
    out.next = pairs.scan(start, pairs.size(), visit);
  });
  return out;
}

}  // namespace gpp
