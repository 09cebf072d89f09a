#include "interaction/interaction.h"

#include <utility>

namespace gpp {

Interaction::Interaction(const std::vector<TermSpec>& specs) {
  for (const TermSpec& spec : specs) {
    std::unique_ptr<Term> term = make_term(spec);
    if (term->notes() > 0) {
      term->use_note(notes_);
      notes_ += term->notes();
      noting_.push_back(term.get());
    }
    search_radius_ = std::max(search_radius_, term->search_radius());
    reach_ = std::max(reach_, term->reach());
    is_step_ = is_step_ && term->is_step();
    is_pairwise_ = is_pairwise_ && term->is_pairwise();
    const int start = size_;
    const int first_feature = features_;
    size_ += term->size();
    features_ += term->features();
    const auto place = term->size() == 0 ? parts_.begin() : parts_.end();
    parts_.insert(place, {std::move(term), start, first_feature});
  }
}

std::optional<SparseRow> Interaction::describe(const Query& query, bool for_all,
                                               Description& out) const {
  const bool allowed =
      std::all_of(parts_.begin(), parts_.end(), [&](const Part& part) {
        out.start_term(part.first_feature);
        return part.term->describe(query, for_all, out);
      });
  const SparseRow row = out.finish();
  return allowed ? std::optional(row) : std::nullopt;
}

std::vector<int> Interaction::columns(double mark) const {
  std::vector<int> out(features_);
  for (const Part& part : parts_) {
    for (int k = 0; k < part.term->features(); ++k) {
      const int own = part.term->column(k, mark);
      out[part.first_feature + k] = own < 0 ? -1 : part.start + own;
    }
  }
  return out;
}

std::vector<int> Interaction::leaders(int types) const {
  std::vector<int> out(types);
  for (int type = 0; type < types; ++type) {
    int& leader = out[type];
    const auto agrees = [&](const Part& part) {
      return part.term->alike(leader, type);
    };
    while (leader < type &&
           !std::all_of(parts_.begin(), parts_.end(), agrees)) {
      ++leader;
    }
  }
  return out;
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
