#include "interaction/interaction.h"

#include <utility>

namespace gpp {

Interaction::Interaction(const std::vector<TermSpec>& specs) {
  for (const TermSpec& spec : specs) {
    std::unique_ptr<Term> term = make_term(spec);
    if (term->keeps_note()) {
      term->use_note(notes());
      noting_.push_back(term.get());
    }
    search_radius_ = std::max(search_radius_, term->search_radius());
    reach_ = std::max(reach_, term->reach());
    is_step_ = is_step_ && term->is_step();
    is_pairwise_ = is_pairwise_ && term->is_pairwise();
    const int start = size_;
    size_ += term->size();
    const auto place = term->size() == 0 ? parts_.begin() : parts_.end();
    parts_.insert(place, {std::move(term), start});
  }
}

void Interaction::jumps(double a, double b, std::vector<double>& out) const {
  out.clear();
  for (const Part& part : parts_) part.term->jumps(a, b, out);
  std::sort(out.begin(), out.end());
  out.erase(std::unique(out.begin(), out.end()), out.end());
  out.erase(out.begin(), std::upper_bound(out.begin(), out.end(), 0.0));
}

Interval Interaction::bounds(const Bracket& bracket,
                             const double* theta) const {
  Interval total{0, 0};
  for (const Part& part : parts_) {
    const Interval range = part.term->bounds(bracket, theta + part.start);
    if (range.high == -kInf) return range;
    total = {total.low + range.low, total.high + range.high};
  }
  return total;
}

}  // namespace gpp
