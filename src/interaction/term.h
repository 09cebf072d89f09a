#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "geometry/region.h"
#include "index/point_set.h"
#include "interaction/description.h"

namespace gpp {

class EdgeWeight;

// A location u, set against the points of x. One point, `absent`, may be
// treated as deleted: then it is not among `near`, though notes still count it.
struct Query {
  Site u;
  const Neighbours& near;  // at least all within the term's search radius
  const PointSet& x;
  int absent = -1;
  const EdgeWeight* weight = nullptr;

  double mark(const Neighbour& n) const { return x[n.id].mark; }
  // The squared distance between the ends of two offsets.
  double apart2(Vec a, Vec b) const { return norm2(x.space().wrap(a - b)); }
};

// A pattern known only to hold all of `lower` and nothing beyond `upper`. Both
// list the neighbours within the term's reach, and `upper` starts with `lower`.
struct Bracket {
  Query lower;
  Query upper;
};

// What R says of one term; see term_spec() there.
struct TermSpec {
  std::string kind;
  std::map<std::string, std::vector<double>> values;
  std::shared_ptr<const Region> region;
  Ties ties;

  const std::vector<double>& vector(const char* name) const {
    return values.at(name);
  }
  double number(const char* name) const { return vector(name).at(0); }
};

// One factor exp(theta . S(x)) of a density, defined by its change statistic
// T(u, x) = S(x + u) - S(x). Fitting, every sampler and the residuals use this
// one definition. Terms are immutable, and so thread-safe.
class Term {
 public:
  virtual ~Term() = default;

  // The length of T.
  virtual int size() const { return 1; }

  // change() needs the neighbours this close.
  virtual double search_radius() const = 0;

  // Points farther than this from u have no effect on T.
  virtual double reach() const { return search_radius(); }

  // Writes T(u, x), or returns false if the density is zero with u.
  virtual bool change(const Query& query, double* out) const = 0;

  // T as features: how many there are, and the entry of T that one is for a
  // location of this mark, or -1. By default they are the entries of T.
  virtual int features() const { return size(); }
  virtual int column(int feature, double) const { return feature; }

  // Whether one description serves locations of both these types.
  virtual bool alike(int, int) const { return false; }

  // As change(), but adds the features to `out`. With the flag, it speaks for
  // all the types that are alike with that of u.
  virtual bool describe(const Query& query, bool, Description& out) const;

  // Appends the distances between points of these marks at which T jumps.
  virtual void jumps(double, double, std::vector<double>&) const {}

  // Whether T depends on u only through which of those distances are passed.
  virtual bool is_step() const { return false; }

  // Whether T is a sum over the neighbours, each taken alone.
  virtual bool is_pairwise() const { return false; }

  // Whether T is the number of neighbours within the search radius.
  virtual bool is_count() const { return false; }

  // The least and greatest theta . T within the bracket. This default is right
  // when each entry of T is monotone in x.
  virtual Interval bounds(const Bracket& bracket, const double* theta) const;

  // A term may keep notes for each point, from note() on. own_notes() writes
  // those of u, and adjust_notes() mends the others' when u arrives (+1) or
  // goes (-1).
  virtual int notes() const { return 0; }
  virtual void own_notes(const Query&, double*) const {}
  virtual void adjust_notes(const Query&, double, PointSet&) const {}

  int note() const { return note_; }
  void use_note(int index) { note_ = index; }

 private:
  int note_ = -1;
};

// Builds the term of that kind; see registry.cpp.
std::unique_ptr<Term> make_term(const TermSpec& spec);

}  // namespace gpp
