# Poisson patterns with given counts. For a trend that is constant in each, those are all that
# matters, so models for counts are oracles.
with_counts <- function(counts, sides = 1) Map(runifpoint, counts, lapply(sides, square))

# The same with a column of counts for each type.
with_type_counts <- function(counts) {
  lapply(seq_len(nrow(counts)), function(k) {
    types <- letters[seq_len(ncol(counts))]
    `marks<-`(runifpoint(sum(counts[k, ])), value = factor(rep(types, counts[k, ]), types))
  })
}

# How many warnings of heterogeneity an expression gives.
heterogeneity_warnings <- function(expression) {
  count <- 0
  withCallingHandlers(expression, gpp_warning_heterogeneity = function(w) {
    count <<- count + 1
    invokeRestart("muffleWarning")
  })
  count
}
