#pragma once

#include "sampler/model.h"

namespace gpp {

// Where points attract strongly, the places that would take a new point are a
// small part of the window. So some births are proposed in a ring about a free
// point, and with its mark.
struct Company {
  double share = 0;  // of the births; 0 for none
  Interval ring{0, 0};

  double area() const {
    return kPi * (ring.high * ring.high - ring.low * ring.low);
  }
  bool holds(double d2) const {
    return d2 >= ring.low * ring.low && d2 <= ring.high * ring.high;
  }

  // A uniform draw from the ring about the origin.
  Vec draw(Random& random) const {
    for (;;) {
      const double x = random.between(-1, 1);
      const Vec unit{x, random.between(-1, 1)};
      const double square = norm2(unit);
      if (square > 1) continue;
      const double wanted = ring.low * ring.low + square * area() / kPi;
      return std::sqrt(wanted / square) * unit;
    }
  }
};

// The ring in which a lone point strongly attracts another of its type.
Company find_company(const Model& model, const Runner& runner);

}  // namespace gpp
