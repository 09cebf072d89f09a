#pragma once

#include <memory>
#include <vector>

#include "interaction/term.h"

namespace gpp {

// A product of terms, which share one neighbour search. Its statistic is
// theirs, end to end. Immutable, and so thread-safe.
class Interaction {
 public:
  explicit Interaction(const std::vector<TermSpec>& specs);

  int size() const { return size_; }
  int notes() const { return length(noting_); }
  double search_radius() const { return search_radius_; }
  double reach() const { return reach_; }
  bool is_step() const { return is_step_; }
  bool is_pairwise() const { return is_pairwise_; }
  bool is_count() const {
    return parts_.size() == 1 && parts_[0].term->is_count();
  }

  bool change(const Query& query, double* out) const {
    for (const Part& part : parts_) {
      if (!part.term->change(query, out + part.start)) return false;
    }
    return true;
  }

  // The positive distances at which T jumps, sorted and distinct.
  void jumps(double a, double b, std::vector<double>& out) const;

  Interval bounds(const Bracket& bracket, const double* theta) const;

  void set_notes(const Query& query, int id, PointSet& x) const {
    for (const Term* term : noting_) {
      x.note(id, term->note()) = term->own_note(query);
    }
  }

  void adjust_notes(const Query& query, double sign, PointSet& x) const {
    for (const Term* term : noting_) term->adjust_notes(query, sign, x);
  }

 private:
  struct Part {
    std::unique_ptr<Term> term;
    int start;
  };

  std::vector<Part> parts_;  // hard cores first, as they may end the work
  std::vector<const Term*> noting_;
  int size_ = 0;
  double search_radius_ = 0;
  double reach_ = 0;
  bool is_step_ = true;
  bool is_pairwise_ = true;
};

}  // namespace gpp
