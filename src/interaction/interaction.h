#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "interaction/term.h"

namespace gpp {

// A product of terms, which share one neighbour search. Its statistic is
// theirs, end to end. Immutable, and so thread-safe.
class Interaction {
 public:
  explicit Interaction(const std::vector<TermSpec>& specs);

  int size() const { return size_; }
  int features() const { return features_; }
  int notes() const { return notes_; }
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

  // The features at u, or nothing if u is forbidden; see Term::describe().
  std::optional<SparseRow> describe(const Query& query, bool for_all,
                                    Description& out) const;

  // The entry of T that each feature is for a location of this mark, or -1.
  std::vector<int> columns(double mark) const;

  // For each type, the first that every term finds alike with it.
  std::vector<int> leaders(int types) const;

  // The positive distances at which T jumps, sorted and distinct.
  void jumps(double a, double b, std::vector<double>& out) const;

  Interval bounds(const Bracket& bracket, const double* theta) const;

  void set_notes(const Query& query, int id, PointSet& x) const {
    for (const Term* term : noting_) {
      term->own_notes(query, &x.note(id, term->note()));
    }
  }

  void adjust_notes(const Query& query, double sign, PointSet& x) const {
    for (const Term* term : noting_) term->adjust_notes(query, sign, x);
  }

 private:
  struct Part {
    std::unique_ptr<Term> term;
    int start;
    int first_feature;
  };

  std::vector<Part> parts_;  // hard cores first, as they may end the work
  std::vector<const Term*> noting_;
  int size_ = 0;
  int features_ = 0;
  int notes_ = 0;
  double search_radius_ = 0;
  double reach_ = 0;
  bool is_step_ = true;
  bool is_pairwise_ = true;
};

}  // namespace gpp
