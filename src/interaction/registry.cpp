#include <stdexcept>

#include "interaction/area.h"
#include "interaction/hard_core.h"
#include "interaction/multi_geyer.h"
#include "interaction/multi_strauss.h"
#include "interaction/ord.h"
#include "interaction/pair.h"
#include "interaction/saturated.h"
#include "interaction/spline_pair.h"
#include "interaction/triplets.h"

namespace gpp {
namespace {

template <class T>
std::unique_ptr<Term> make(const TermSpec& spec) {
  return std::make_unique<T>(spec);
}

}  // namespace

std::unique_ptr<Term> make_term(const TermSpec& spec) {
  using Maker = std::unique_ptr<Term> (*)(const TermSpec&);
  static const std::map<std::string, Maker> makers = {
      {"hard_core", make<HardCore>},
      {"within", make<Pair<Within>>},
      {"annulus", make<Pair<Annulus>>},
      {"inverse_power", make<Pair<InversePower>>},
      {"log_ramp", make<Pair<LogRamp>>},
      {"log_sine", make<Pair<LogSine>>},
      {"exponential", make<Pair<Exponential>>},
      {"lens_share", make<Pair<LensShare>>},
      {"marked_lens", make<Pair<MarkedLens>>},
      {"tabulated", make<Pair<Tabulated>>},
      {"saturated_within", make<Saturated<Within>>},
      {"saturated_annulus", make<Saturated<Annulus>>},
      {"saturated_tabulated", make<Saturated<Tabulated>>},
      {"multi_strauss", make<MultiStrauss>},
      {"multi_geyer", make<MultiGeyer>},
      {"spline", make<SplinePair>},
      {"triplets", make<Triplets>},
      {"area", make<Area>},
      {"ord", make<Ord>},
  };
  const auto found = makers.find(spec.kind);
  if (found == makers.end()) {
    throw std::invalid_argument("Unknown kind of term: " + spec.kind);
  }
  return found->second(spec);
}

}  // namespace gpp
