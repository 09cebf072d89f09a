#include "diagnostic/discs.h"

#include <numeric>

#include "runtime/random.h"

namespace gpp {
namespace {

double fraction(double x) { return x - std::floor(x); }

// Three numbers in [0, 1) that place a spiral.
struct Shift {
  double radius;
  double angle;
  double mark;
};

void add_spiral(Vec centre, Shift shift, const Space& space,
                const Region& domain, const DiscRule& rule, DiscNodes& out) {
  const double step = rule.radius / rule.rings;
  const Vec middle = space.frame.centre();
  for (int k = 0; k < rule.rings; ++k) {
    const double d = step * (k + shift.radius);
    const double angle = 2 * kPi * fraction(shift.angle + k * 0.61803398875);
    const Vec offset{d * std::cos(angle), d * std::sin(angle)};
    Vec at = centre + offset;
    if (space.periodic) {
      // A disc that laps the torus must not cover any of it twice.
      if (norm2(space.wrap(offset) - offset) > 0) continue;
      at = middle + space.wrap(at - middle);
    }
    if (!domain.contains(at)) continue;
    const std::vector<double>& range = rule.mark_range;
    const double place = fraction(shift.mark + k * 0.41421356237);
    for (int type = 0; type < rule.types; ++type) {
      out.sites.push_back({at, range.empty()
                                   ? type
                                   : range[0] + place * (range[1] - range[0])});
      out.weight.push_back(kPi * d * step);
    }
  }
}

// Works on a copy of the points about one centre, at one level of the scene.
class LocalEffect {
 public:
  LocalEffect(const Scene& scene, const Perturbation& change, int centre,
              Effects& out)
      : scene_(scene),
        change_(change),
        centre_(centre),
        out_(out),
        statistic_(change.psi.size()) {}

  void add(int level, const Runner& runner) {
    const Site& u = change_.centres[centre_];
    const Configuration& view = scene_.view(level);
    find_points(level);
    std::vector<Site> sites;
    sites.reserve(ids_.size());
    for (const int id : ids_) sites.push_back(scene_.data()[id]);
    Configuration x(scene_.interaction(), view.points().space(),
                    std::move(sites), runner, view.query(u, near_).weight);
    add_others(x, level, -1);
    add_nodes(x, level, -1);
    x.search(u, -1, near_);
    x.add(u, near_);
    add_others(x, level, 1);
    add_nodes(x, level, 1);
  }

 private:
  void find_points(int level) {
    const PointSet& all = scene_.view(scene_.levels() - 1).points();
    const double reach = scene_.interaction().reach();
    ids_.clear();
    if (reach < kInf) {
      all.gather(change_.centres[centre_].at, change_.radius + reach, -1,
                 near_);
      for (const Neighbour& n : near_) ids_.push_back(n.id);
      std::sort(ids_.begin(), ids_.end());
      ids_.erase(std::unique(ids_.begin(), ids_.end()), ids_.end());
    } else {
      ids_.resize(all.size());
      std::iota(ids_.begin(), ids_.end(), 0);
    }
    const int self = change_.self.empty() ? -1 : change_.self[centre_];
    const auto unseen = [&](int id) {
      return id == self || scene_.rank(all[id].mark) > level;
    };
    ids_.erase(std::remove_if(ids_.begin(), ids_.end(), unseen), ids_.end());
  }

  void add_others(const Configuration& x, int level, double sign) {
    const Vec at = change_.centres[centre_].at;
    const double limit = Ties(x.points().space().frame).up_to(change_.radius);
    const std::size_t size = statistic_.size();
    for (int i = 0; i < length(ids_); ++i) {
      const Site& other = x.points()[i];
      if (change_.summed[ids_[i]] == 0 || scene_.rank(other.mark) != level ||
          norm(x.points().space().wrap(other.at - at)) > limit ||
          !x.change(other, i, near_, statistic_.data())) {
        continue;
      }
      for (std::size_t k = 0; k < size; ++k) {
        out_.others[centre_ * size + k] += sign * statistic_[k];
      }
    }
  }

  void add_nodes(const Configuration& x, int level, double sign) {
    const std::vector<int>& owner = change_.owner;
    const auto [begin, end] =
        std::equal_range(owner.begin(), owner.end(), centre_);
    const std::size_t size = statistic_.size();
    for (auto i = begin - owner.begin(); i < end - owner.begin(); ++i) {
      const Site& v = change_.nodes[i];
      if (scene_.rank(v.mark) != level || change_.trend[i] == 0 ||
          !x.change(v, -1, near_, statistic_.data())) {
        continue;
      }
      double energy = 0;
      for (std::size_t k = 0; k < size; ++k) {
        if (statistic_[k] != 0) energy += change_.psi[k] * statistic_[k];
      }
      const double mass = sign * change_.trend[i] * std::exp(energy);
      if (mass == 0 || !std::isfinite(mass)) continue;
      double* row = &out_.nodes[i * (size + 1)];
      row[0] += mass;
      for (std::size_t k = 0; k < size; ++k) row[k + 1] += mass * statistic_[k];
    }
  }

  const Scene& scene_;
  const Perturbation& change_;
  int centre_;
  Effects& out_;
  std::vector<double> statistic_;
  std::vector<int> ids_;
  Neighbours near_;
};

}  // namespace

DiscNodes disc_nodes(const std::vector<Vec>& centres, const Space& space,
                     const Region& domain, const DiscRule& rule) {
  DiscNodes out;
  Random random(rule.seed);
  int group = 0;
  for (int first = 0; first < length(centres); first += rule.group_size) {
    const int size = std::min(rule.group_size, length(centres) - first);
    for (int draw = 0; draw < 2; ++draw, ++group) {
      const double lift = random.uniform();
      for (int i = 0; i < size; ++i) {
        const Shift shift{fraction(lift + 1.0 * i / size), random.uniform(),
                          random.uniform()};
        add_spiral(centres[first + i], shift, space, domain, rule, out);
        out.owner.resize(out.sites.size(), first + i);
      }
      out.group.resize(out.sites.size(), group);
    }
  }
  return out;
}

Effects point_effects(const Scene& scene, const Perturbation& change,
                      Runner& runner) {
  const std::size_t size = change.psi.size();
  Effects out{std::vector<double>(change.centres.size() * size),
              std::vector<double>(change.nodes.size() * (size + 1))};
  runner.each(change.centres.size(), [&](std::size_t centre) {
    LocalEffect effect(scene, change, static_cast<int>(centre), out);
    for (int level = scene.rank(change.centres[centre].mark);
         level < scene.levels(); ++level) {
      effect.add(level, runner);
    }
  });
  return out;
}

}  // namespace gpp
