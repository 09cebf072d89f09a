#include "quadrature/scheme.h"

#include "geometry/sample.h"
#include "quadrature/arrangement.h"
#include "quadrature/scan.h"

namespace gpp {
namespace {

class PatchBuilder {
 public:
  PatchBuilder(const Region& domain, const Plan& plan, const Plan::Entry& entry)
      : domain_(domain),
        tile_(entry.box, entry.cells, plan.pixel_x, plan.pixel_y),
        on_boundary_(domain.boundary_near(entry.box)),
        seed_(entry.seed) {}

  const Tile& tile() const { return tile_; }
  bool is_outside() const {
    return !on_boundary_ && !domain_.contains(tile_.box().centre());
  }

  void append(const Rows& rows, double mark, int draw, double share) {
    std::vector<int> number(
        static_cast<std::size_t>(tile_.rows()) * tile_.columns(), -1);
    Rows& out = patch_.rows;
    for (int row = 0; row < length(rows.cell); ++row) {
      int& cell = number[rows.cell[row]];
      if (cell < 0) {
        cell = length(patch_.cells);
        patch_.cells.push_back({nodes(rows.cell[row], draw), mark, draw});
      }
      out.cell.push_back(cell);
      out.weight.push_back(share * rows.weight[row]);
    }
    out.statistic.insert(out.statistic.end(), rows.statistic.begin(),
                         rows.statistic.end());
    out.node.insert(out.node.end(), rows.node.begin(), rows.node.end());
  }

  Patch take() { return std::move(patch_); }

 private:
  // They depend on the cell alone, so models on one plan share their nodes.
  std::array<Vec, 2> nodes(int cell, int draw) const {
    Random random(Random::scramble(seed_) + 4ULL * cell + (draw + 1));
    const Box box = tile_.cell(cell);
    const double s = random.uniform();
    const double t = random.uniform();
    std::array<Vec, 2> pair{box.at(s, t), box.at(1 - s, 1 - t)};
    for (Vec& node : pair) {
      if (on_boundary_ && !domain_.contains(node)) {
        sample_within(domain_, box, random, node);
      }
    }
    return pair;
  }

  const Region& domain_;
  Tile tile_;
  bool on_boundary_;
  std::uint64_t seed_;
  Patch patch_;
};

struct Slice {
  double mark;
  double share;
};

// Each type; or continuous marks, in mirrored pairs so that a slope in the mark
// causes no error.
std::vector<Slice> slices(const Plan& plan, int lines, double lift) {
  std::vector<Slice> out;
  const std::vector<double>& breaks = plan.mark_breaks;
  for (int type = 0; breaks.empty() && type < plan.types; ++type) {
    out.push_back({1.0 * type, 1});
  }
  for (int i = 1; i < length(breaks); ++i) {
    const double width = breaks[i] - breaks[i - 1];
    const double share = width / (breaks.back() - breaks.front());
    const int count = 2 * static_cast<int>(1 + share * lines / 3);
    for (int k = 0; k < count; ++k) {
      const double place = k + (k % 2 == 0 ? lift : 1 - lift);
      out.push_back({breaks[i - 1] + width * place / count, share / count});
    }
  }
  return out;
}

Patch integrate_tile(const Scene& scene, const Region& domain, const Plan& plan,
                     const Plan::Entry& entry, const Runner& runner) {
  PatchBuilder builder(domain, plan, entry);
  if (builder.is_outside()) return {};
  const Tile& tile = builder.tile();
  if (entry.lines == 0) {
    for (int type = 0; type < plan.types; ++type) {
      builder.append(
          exact_rows(scene.seen_by(type), type, domain, tile, runner), type, 0,
          1);
    }
    return builder.take();
  }
  Random random(entry.seed);
  for (const int draw : {1, -1}) {
    for (const Slice& slice : slices(plan, entry.lines, random.uniform())) {
      builder.append(
          scanned_rows(scene.seen_by(slice.mark), slice.mark, domain, tile,
                       entry.lines, plan.located, random, runner),
          slice.mark, draw, slice.share / 2);
    }
  }
  return builder.take();
}

}  // namespace

std::vector<Patch> integrate(const Scene& scene, const Region& domain,
                             const Plan& plan, Runner& runner) {
  std::vector<Patch> patches(plan.tiles.size());
  runner.each(patches.size(), [&](std::size_t i) {
    patches[i] = integrate_tile(scene, domain, plan, plan.tiles[i], runner);
  });
  return patches;
}

}  // namespace gpp
