# The size of compare_interactions() on real tissue, with the subjects put in two groups at random.
# CELLS names a table of cells with the columns imageID, case, cellType, x and y in micrometres,
# such as spicyR's `diabetesData`.
assignments <- 40

random_groups <- function(study) {
  case <- factor(study$case)
  study$group <- sample(gl(2, 1, nlevels(case)))[case]
  found <- compare_interactions(study, ~group, MultiStrauss(20), subject = "case")
  p <- stats::na.omit(found$p.value)
  c(
    tests = length(p), below_5 = 100 * mean(p < 0.05), below_1 = 100 * mean(p < 0.01),
    any_discovery = 100 * any(found$p.adjusted < 0.05, na.rm = TRUE)
  )
}

if (nzchar(Sys.getenv("CELLS"))) {
  study <- as_study(Sys.getenv("CELLS"), image = "imageID", marks = "cellType", window = "tissue")
  each <- replicate(assignments, random_groups(study))
  report(data.frame(
    figure = rownames(each), mean = rowMeans(each),
    std.error = apply(each, 1, stats::sd) / sqrt(assignments)
  ), "real-cohort")
} else {
  message("Set CELLS to a table of cells to run this study.")
}
