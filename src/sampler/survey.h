#pragma once

#include <vector>

#include "sampler/patches.h"
#include "sampler/state.h"

namespace gpp {

// The trend's design Z, constant on each entry of the trend table.
struct TableDesign {
  int width = 0;
  std::vector<double> rows;  // entry by entry

  // Adds weight * Z(u) to `out`.
  void add(const TrendTable& trend, const Site& u, double weight,
           double* out) const;
};

// Measures the states of a chain patch by patch, with h = (1, Z, T).
//
// A patch's *total* is the sum of h(u, the points before u) over its points,
// where earlier patches come first. The totals add up to the count and the
// sufficient statistic, and each depends only on the points nearby.
//
// Its *residual* is sum h(u, x - u) - integral of h(u, x) lambda(u, x), with
// the integral on a randomly shifted lattice. That has mean zero (Georgii,
// Nguyen and Zessin), so it serves as a control variate. Thread-safe.
struct Survey {
  const Model& model;
  Patches patches;
  TableDesign design;
  std::vector<int> nodes;       // in each patch; empty for no residuals
  std::vector<double> chances;  // with which a node takes each slice

  struct Findings {
    std::vector<double> totals;  // patch by patch, state by state
    std::vector<double> residuals;
  };

  int width() const { return 1 + design.width + model.interaction.size(); }

  std::vector<Site> by_patch(const std::vector<Site>& sites) const;

  // Appends one state, whose `free` points are in the order of by_patch().
  void measure(const std::vector<Site>& fixed, const std::vector<Site>& free,
               Random& random, const Runner& runner, Findings& out) const;

 private:
  void add_row(const Trial& trial, double weight, double* out) const;
  Site node_at(Vec at, double chance, double* weight) const;
  void subtract_integral(const State& state, int patch, Random& random,
                         double* out) const;
  void find_residuals(const State& state, Random& random, const Runner& runner,
                      double* out) const;
  void find_totals(State& state, const Runner& runner, double* out) const;
};

}  // namespace gpp
