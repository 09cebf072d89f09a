#pragma once

#include <vector>

#include "index/cell_grid.h"

namespace gpp {

// A location with its mark: the number of a type, from 0, or a measurement.
struct Site {
  Vec at;
  double mark = 0;
};

// The rectangle in which points live, perhaps wrapped into a torus.
struct Space {
  Box frame;
  bool periodic = false;

  // The shortest vector equivalent to v.
  Vec wrap(Vec v) const {
    if (!periodic) return v;
    return {v.x - frame.width() * std::nearbyint(v.x / frame.width()),
            v.y - frame.height() * std::nearbyint(v.y / frame.height())};
  }
};

// Indexed points, numbered 0 to size() - 1, each with some notes: numbers
// that travel with it. Searches are thread-safe; changes are not.
class PointSet {
 public:
  // `radius` is that of the usual search.
  PointSet(const Space& space, double radius, int notes,
           std::vector<Site> sites = {});

  int size() const { return length(slots_); }
  const Site& operator[](int id) const { return sites_[id]; }
  const std::vector<Site>& sites() const { return sites_; }
  const Space& space() const { return space_; }
  const CellGrid& grid() const { return grid_; }
  double note(int id, int k) const { return notes_[first_note(id) + k]; }
  double& note(int id, int k) { return notes_[first_note(id) + k]; }
  const double* notes(int id) const { return notes_.data() + first_note(id); }

  // The new point is the last.
  void add(const Site& site);
  // The last point takes the number of the one removed.
  void remove(int id);
  void move(int id, const Site& site) {
    grid_.erase(slots_[id]);
    slots_[id] = grid_.insert(site.at, id);
    sites_[id] = site;
  }

  // The points within r of p, other than `absent`. On a torus, every image.
  void gather(Vec p, double r, int absent, Neighbours& out) const {
    out.clear();
    const int slot = absent >= 0 ? slots_[absent] : -1;
    grid_.gather(p, r, slot, out);
    if (space_.periodic) gather_images(p, r, slot, out);
  }

  // Fits the cells to the present number and clumping of the points.
  void retune();

 private:
  std::size_t first_note(int id) const {
    return static_cast<std::size_t>(id) * note_count_;
  }
  void gather_images(Vec p, double r, int slot, Neighbours& out) const;
  double side_for(double cell_area) const;
  void rebuild(double side);

  Space space_;
  double radius_;
  int note_count_;
  std::vector<Site> sites_;
  std::vector<int> slots_;
  std::vector<double> notes_;
  CellGrid grid_;
  int tuned_for_ = 0;
};

}  // namespace gpp
