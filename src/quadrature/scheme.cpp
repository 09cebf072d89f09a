#include "quadrature/scheme.h"

#include "geometry/sample.h"
#include "quadrature/arrangement.h"
#include "quadrature/scan.h"

namespace gpp {
namespace {

// Adds the rows of one piece to its tile's patch.
class PieceWriter {
 public:
  PieceWriter(const Piece& piece, const Region& region, std::uint64_t seed,
              Patch& patch)
      : piece_(piece),
        region_(region),
        on_boundary_(region.boundary_near(piece.tile.box())),
        seed_(seed),
        patch_(patch) {}

  void append(const Rows& rows, double mark, int draw, double share) {
    std::vector<int> number(piece_.tile.size(), -1);
    Rows& out = patch_.rows;
    for (int row = 0; row < length(rows.cell); ++row) {
      int& cell = number[rows.cell[row]];
      if (cell < 0) {
        cell = length(patch_.cells);
        patch_.cells.push_back({nodes(rows.cell[row], draw), mark, draw});
      }
      out.cell.push_back(cell);
      out.description.push_back(out.descriptions.size() +
                                rows.description[row]);
      out.weight.push_back(share * rows.weight[row]);
    }
    for (int k = 0; k < rows.descriptions.size(); ++k) {
      out.descriptions.add(rows.descriptions[k]);
    }
    out.node.insert(out.node.end(), rows.node.begin(), rows.node.end());
  }

 private:
  // They depend on the cell alone, so models on one plan share their nodes.
  std::array<Vec, 2> nodes(int cell, int draw) const {
    Random random(seed_ + 4ULL * cell + (draw + 1));
    if (!piece_.holds_whole(cell)) {
      const Convex outline = piece_.outline(cell);
      if (outline.size() >= 3) {
        const Vec first = sample_within(outline, random);
        return {first, sample_within(outline, random)};
      }
    }
    const Box box = piece_.tile.cell(cell);
    const double s = random.uniform();
    const double t = random.uniform();
    std::array<Vec, 2> pair{box.at(s, t), box.at(1 - s, 1 - t)};
    for (Vec& node : pair) {
      if (on_boundary_ && !region_.contains(node)) {
        sample_within(region_, box, random, node);
      }
    }
    return pair;
  }

  const Piece& piece_;
  const Region& region_;
  bool on_boundary_;
  std::uint64_t seed_;
  Patch& patch_;
};

struct Slice {
  double mark;
  double share;
};

// The type; or continuous marks, in mirrored pairs so that a slope in the mark
// causes no error.
std::vector<Slice> slices(const Plan& plan, int lines, double lift) {
  std::vector<Slice> out;
  const std::vector<double>& breaks = plan.mark_breaks;
  if (breaks.empty()) out.push_back({1.0 * plan.type, 1});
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

// `region` is the part of the domain that the piece stands for.
void integrate_piece(const Scene& scene, const Region& region, const Plan& plan,
                     const Plan::Entry& entry, const Piece& piece,
                     PieceWriter& writer, Random& random,
                     const Runner& runner) {
  const auto subject = [&](double mark) {
    return Subject{scene.seen_by(mark), mark, plan.for_all};
  };
  if (entry.lines == 0) {
    writer.append(exact_rows(subject(plan.type), region, piece.tile, runner),
                  plan.type, 0, 1);
    return;
  }
  // A Poisson model has no statistic to scan for, but may have marks to draw.
  const bool is_blank = !plan.located && scene.interaction().size() == 0 &&
                        scene.interaction().search_radius() == 0;
  const Vec spacing =
      (1.0 / entry.lines) * Vec{entry.box.width(), entry.box.height()};
  const Lattice lattice{spacing, plan.located,
                        plan.partition.is_cut(entry.box)};
  for (const int draw : {1, -1}) {
    for (const Slice& slice : slices(plan, entry.lines, random.uniform())) {
      const Subject own = subject(slice.mark);
      writer.append(
          is_blank ? exact_rows(own, region, piece.tile, runner)
                   : scanned_rows(own, region, piece, lattice, random, runner),
          slice.mark, draw, slice.share / 2);
    }
  }
}

Patch integrate_tile(const Scene& scene, const Region& domain, const Plan& plan,
                     const Plan::Entry& entry, const Runner& runner) {
  // Keeps the seeds of different pieces' cells apart.
  constexpr std::uint64_t kPieceStride = 1ULL << 34U;
  Patch patch;
  // Types that are integrated apart get errors that are independent.
  const std::uint64_t own_seed = entry.seed ^ Random::scramble(plan.type);
  Random random(own_seed);
  std::uint64_t seed = Random::scramble(own_seed);
  const auto add = [&](const Piece& piece, const Region& region) {
    PieceWriter writer(piece, region, seed, patch);
    integrate_piece(scene, region, plan, entry, piece, writer, random, runner);
    seed += kPieceStride;
  };
  // The integrators follow the domain's edges themselves, so a tile that no
  // jump crosses stays whole.
  if (!plan.partition.is_cut(entry.box)) {
    if (domain.meets(entry.box)) {
      add(plan.partition.whole(entry.box, entry.cells), domain);
    }
    return patch;
  }
  for (const Piece& piece :
       plan.partition.pieces(entry.box, entry.cells, domain)) {
    runner.check();
    add(piece, Region::of_shape(piece.outline()));
  }
  return patch;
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
