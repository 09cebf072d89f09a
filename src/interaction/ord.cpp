#include "interaction/ord.h"

namespace gpp {
namespace {

// How far the farthest vertex lies beyond the bisector with n.
double overshoot(const Convex& shape, const Neighbour& n) {
  double most = -kInf;
  for (const Vec& p : shape) most = std::max(most, dot(p, n.offset));
  return most - n.d2 / 2;
}

double farthest(const Convex& shape) {
  double most = 0;
  for (const Vec& p : shape) most = std::max(most, norm2(p));
  return std::sqrt(most);
}

}  // namespace

// A tile in the window's frame, relative to its point, and the points it meets.
struct Ord::Tile {
  Vec at;
  Convex shape;
  Neighbours near;
};

// No point beyond twice the farthest vertex can cut the tile.
void Ord::find_tile(const PointSet& x, Vec at, int absent, Tile& tile) const {
  thread_local Convex spare;
  tile.at = at;
  tile.shape = corners(window_->bounds().moved(Vec{} - at));
  for (double radius = 2.5 * x.grid().side();; radius *= 2) {
    x.gather(at, radius, absent, tile.near);
    std::sort(
        tile.near.begin(), tile.near.end(),
        [](const Neighbour& a, const Neighbour& b) { return a.d2 < b.d2; });
    for (Neighbour& n : tile.near) {
      // A location on a point takes half of its tile.
      if (n.d2 == 0) n.offset.x = 1e-12 * radius;
      if (overshoot(tile.shape, n) > 0) {
        cut(tile.shape, n.offset, n.d2 / 2, spare);
      }
    }
    if (2 * farthest(tile.shape) <= radius) break;
  }
  const double size = farthest(tile.shape);
  const auto apart = [&](const Neighbour& n) {
    return overshoot(tile.shape, n) < -1e-9 * size * norm(n.offset);
  };
  tile.near.erase(std::remove_if(tile.near.begin(), tile.near.end(), apart),
                  tile.near.end());
}

// The part of the tile that is nearer to n than to the tile's other neighbours.
double Ord::taken_from(const Tile& tile, const Neighbour& n) const {
  thread_local Convex part;
  thread_local Convex spare;
  part = tile.shape;
  for (const Neighbour& other : tile.near) {
    if (other.id == n.id) continue;
    cut(part, other.offset - n.offset, (other.d2 - n.d2) / 2, spare);
  }
  return window_->area_within(part, tile.at);
}

bool Ord::change(const Query& query, double* out) const {
  thread_local Tile tile;
  thread_local Tile vacated;
  find_tile(query.x, query.u.at, query.absent, tile);
  const int absent = query.absent;
  const bool in_place =
      absent >= 0 && norm2(query.x[absent].at - query.u.at) == 0;
  vacated.near.clear();
  if (absent >= 0 && !in_place) {
    find_tile(query.x, query.x[absent].at, absent, vacated);
  }
  double sum = potential_(window_->area_within(tile.shape, tile.at));
  for (const Neighbour& n : tile.near) {
    const double taken = taken_from(tile, n);
    double before = query.x.note(n.id, note()) + (in_place ? taken : 0);
    for (const Neighbour& heir : vacated.near) {
      if (heir.id == n.id) before += taken_from(vacated, heir);
    }
    sum += potential_(std::max(before - taken, 0.0)) - potential_(before);
  }
  *out = sum;
  return true;
}

void Ord::own_notes(const Query& query, double* out) const {
  thread_local Tile tile;
  find_tile(query.x, query.u.at, query.absent, tile);
  *out = window_->area_within(tile.shape, tile.at);
}

void Ord::adjust_notes(const Query& query, double sign, PointSet& x) const {
  thread_local Tile tile;
  find_tile(query.x, query.u.at, query.absent, tile);
  for (const Neighbour& n : tile.near) {
    x.note(n.id, note()) -= sign * taken_from(tile, n);
  }
}

}  // namespace gpp
