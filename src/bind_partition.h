#pragma once

// Conversions of partitions and their meshes.

#include <memory>

#include "bind_common.h"
#include "partition/mesh.h"

namespace bind {

// From a list with entries x0, y0, x1 and y1.
inline std::vector<gpp::Box> boxes(const Rcpp::List& corners) {
  std::vector<gpp::Box> out;
  for (const gpp::Segment& diagonal : segments(corners)) {
    out.push_back(diagonal.bounds());
  }
  return out;
}

// From new_partition() in R.
inline gpp::Partition partition(const Rcpp::List& list) {
  return {segments(list["cuts"]), get<std::vector<double>>(list, "x"),
          get<std::vector<double>>(list, "y")};
}

// From new_mesh() in R.
inline std::shared_ptr<const gpp::Mesh> mesh(const Rcpp::List& list,
                                             gpp::Runner& runner) {
  const auto tiles = get<Rcpp::List>(list, "tiles");
  return std::make_shared<const gpp::Mesh>(
      partition(list["partition"]), region(list["window"]), boxes(tiles),
      get<std::vector<int>>(tiles, "cells"), runner);
}

}  // namespace bind
