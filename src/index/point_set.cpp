#include "index/point_set.h"

#include <utility>

namespace gpp {

PointSet::PointSet(const Space& space, double radius, int notes,
                   std::vector<Site> sites)
    : space_(space),
      radius_(radius),
      note_count_(notes),
      sites_(std::move(sites)),
      slots_(sites_.size()),
      notes_(sites_.size() * notes),
      grid_(space.frame, std::max(space.frame.width(), space.frame.height())) {
  retune();
}

void PointSet::add(const Site& site) {
  slots_.push_back(grid_.insert(site.at, size()));
  sites_.push_back(site);
  for (int k = 0; k < note_count_; ++k) notes_.push_back(0);
  if (size() > 2 * tuned_for_) retune();
}

void PointSet::remove(int id) {
  const int last = size() - 1;
  grid_.erase(slots_[id]);
  if (id != last) {
    sites_[id] = sites_[last];
    slots_[id] = slots_[last];
    grid_.rename(slots_[id], id);
    for (int k = 0; k < note_count_; ++k) note(id, k) = note(last, k);
  }
  sites_.pop_back();
  slots_.pop_back();
  for (int k = 0; k < note_count_; ++k) notes_.pop_back();
}

void PointSet::gather_images(Vec p, double r, int slot, Neighbours& out) const {
  const Box& frame = space_.frame;
  if (frame.grown(-r).contains(p)) return;
  for (const double i : {-1.0, 0.0, 1.0}) {
    for (const double j : {-1.0, 0.0, 1.0}) {
      const Vec image = p + Vec{i * frame.width(), j * frame.height()};
      if ((i != 0 || j != 0) && frame.nearest2(image) <= r * r) {
        grid_.gather(image, r, slot, out);
      }
    }
  }
}

// `cell_area` holds one point on average. A side of twice the radius lets a
// search read just four cells, unless those would mostly overflow.
double PointSet::side_for(double cell_area) const {
  const double spacing = std::sqrt(cell_area);
  const double quad = 2.0002 * radius_;
  const double longest = std::max(space_.frame.width(), space_.frame.height());
  const double side =
      quad <= 1.9 * spacing ? std::max(quad, spacing) : 1.5 * spacing;
  return std::max(side, longest / (4.0 * tuned_for_));
}

void PointSet::retune() {
  tuned_for_ = std::max(size(), 8);
  const double cell_area = space_.frame.area() / tuned_for_;
  rebuild(side_for(cell_area));
  // Clumped points get smaller cells, at up to eight cells for each point.
  const double crowding = grid_.crowding();
  if (crowding > 6) {
    const double per_point = grid_.side() * grid_.side() / (crowding - 1);
    rebuild(side_for(std::max(per_point, cell_area / 8)));
  }
}

void PointSet::rebuild(double side) {
  grid_ = CellGrid(space_.frame, side);
  for (int id = 0; id < size(); ++id) {
    slots_[id] = grid_.insert(sites_[id].at, id);
  }
}

}  // namespace gpp
