// Sums over a block of the design; see quadrature/reduce.h.

#include "bind_block.h"
#include "quadrature/choices.h"

using Rcpp::Named;

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_cell_masses(const Rcpp::List& block,
                                    const Rcpp::NumericMatrix& psi, int types,
                                    const Rcpp::List& job) {
  const gpp::Block own = bind::block(block, psi, types);
  Rcpp::NumericMatrix mass(own.types, own.cells);
  gpp::Runner runner = bind::runner(job);
  gpp::cell_masses(own, mass.begin(), runner);
  return mass;
}

// A `second_trend` of NULL asks for no second moments.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_feature_sums(const Rcpp::List& block,
                            const Rcpp::NumericMatrix& psi, int types,
                            const Rcpp::NumericMatrix& first_trend,
                            SEXP second_trend, const Rcpp::List& job) {
  const gpp::Block own = bind::block(block, psi, types);
  const bool wants_second = Rf_isNull(second_trend) == 0;
  const int depth = wants_second ? own.types : 0;
  Rcpp::NumericMatrix mass(own.types, own.cells);
  Rcpp::NumericMatrix first(own.width(), own.types);
  Rcpp::NumericVector second(Rcpp::Dimension(own.width(), own.width(), depth));
  gpp::Runner runner = bind::runner(job);
  gpp::feature_sums(
      own, first_trend.begin(),
      wants_second ? bind::numbers(second_trend) : nullptr,
      {mass.begin(), first.begin(), wants_second ? second.begin() : nullptr},
      runner);
  return Rcpp::List::create(Named("mass") = mass, Named("first") = first,
                            Named("second") = second);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_group_scores(const Rcpp::List& block,
                            const Rcpp::NumericMatrix& psi, int types,
                            const Rcpp::NumericMatrix& trend,
                            const Rcpp::IntegerVector& group, int groups,
                            const Rcpp::List& map, const Rcpp::List& job) {
  const gpp::SparseView to = bind::sparse(map);
  Rcpp::NumericVector mass(groups);
  gpp::Runner runner = bind::runner(job);
  const Rcpp::List scores = bind::sparse_list(
      gpp::group_scores(bind::block(block, psi, types), trend.begin(),
                        group.begin(), groups, to, mass.begin(), runner),
      to.width);
  return Rcpp::List::create(Named("mass") = mass, Named("scores") = scores);
}

// `psi` and `log_trends` have a matrix for each block.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_choice_sums(const Rcpp::List& blocks, const Rcpp::List& psi,
                           int types, const Rcpp::List& log_trends,
                           const Rcpp::List& map, const Rcpp::List& job) {
  const Rcpp::List first_block = blocks[0];
  gpp::Choices choices{{}, {}, bind::integers(first_block["count"])};
  for (int b = 0; b < blocks.size(); ++b) {
    choices.blocks.push_back(bind::block(blocks[b], psi[b], types));
    choices.log_trends.push_back(bind::numbers(log_trends[b]));
  }
  const gpp::SparseView to = bind::sparse(map);
  const int width = choices.blocks[0].width();
  double total = 0;
  Rcpp::NumericMatrix first(width, types);
  Rcpp::NumericVector second(Rcpp::Dimension(width, width, types));
  Rcpp::NumericMatrix spread(to.width, to.width);
  gpp::Runner runner = bind::runner(job);
  gpp::choice_sums(choices, to,
                   {&total, first.begin(), second.begin(), spread.begin()},
                   runner);
  return Rcpp::List::create(Named("total") = total, Named("first") = first,
                            Named("second") = second, Named("spread") = spread);
}

// The least and greatest value, with 0, of each feature in the cells that are
// `alive`, which is type by cell. The results are type by feature.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_feature_ranges(const Rcpp::List& block,
                              const Rcpp::NumericMatrix& psi, int types,
                              const Rcpp::LogicalMatrix& alive) {
  const gpp::Block own = bind::block(block, psi, types);
  Rcpp::NumericMatrix low(own.types, own.features);
  Rcpp::NumericMatrix high(own.types, own.features);
  gpp::feature_ranges(own, alive.begin(), low.begin(), high.begin());
  return Rcpp::List::create(Named("low") = low, Named("high") = high);
}
