# Reads the record of a release's interface, and says where the present build breaks it.
# data-raw/release-interface.R writes the record.

# Signatures ----

# The exports, and the methods of generics that users can call, named as `print.gpp_ppm`.
public_functions <- function() {
  home <- asNamespace("gibbspp")
  exports <- getNamespaceExports(home)
  table <- getNamespaceInfo(home, "S3methods")
  generics <- unlist(table[, 1])
  private <- generics %in% setdiff(ls(home), exports)
  owners <- unlist(table[, 4])
  methods <- paste0(generics, ".", unlist(table[, 2]))
  labels <- paste0(ifelse(is.na(owners), "", paste0(owners, "::")), methods)
  functions <- mget(c(exports, methods[!private]), home, inherits = TRUE)
  stats::setNames(functions, c(exports, labels[!private]))
}

# The default of each argument as text, or "" if it has none.
defaults_of <- function(f) vapply(formals(f), deparse1, "")

signature_line <- function(f, name) {
  defaults <- defaults_of(f)
  arguments <- paste0(names(defaults), ifelse(defaults == "", "", " = "), defaults)
  paste0(name, "(", toString(arguments), ")")
}

read_signatures <- function(file) {
  lines <- read_record(file)
  functions <- lapply(sub("^[^(]*(.*)", "function\\1 NULL", lines), function(x) eval(str2lang(x)))
  stats::setNames(functions, sub("[(].*", "", lines))
}

read_record <- function(file) grep("^(#|$)", readLines(file), value = TRUE, invert = TRUE)

keeps_order <- function(old, new) identical(new[new %in% old], old)

# Arguments whose default lists choices, of which the first is taken. More may follow.
choice_arguments <- c("alternative", "at", "divisor", "interval", "method", "type", "which")

keeps_default <- function(argument, old, new) {
  has_more_choices <- argument %in% choice_arguments && startsWith(new, sub("[)]$", ", ", old)) &&
    startsWith(old, "c(")
  old == "" || old == new || has_more_choices
}

# A new argument may go at the end, or anywhere after `...`.
signature_faults <- function(old, new) {
  if (is.null(new)) {
    return("is gone")
  }
  old <- defaults_of(old)
  new <- defaults_of(new)
  before <- as.character(names(old))
  after <- as.character(names(new))
  positional <- seq_len(match("...", before, nomatch = length(before)))
  shared <- intersect(before, after)
  kept <- vapply(shared, function(name) keeps_default(name, old[[name]], new[[name]]), NA)
  in_order <- identical(before[positional], after[positional]) && keeps_order(shared, after)
  c(
    sprintf("has lost `%s`", setdiff(before, after)),
    sprintf("has a new default for `%s`", shared[!kept]),
    sprintf("needs a value for `%s`", setdiff(after[new == ""], c(before[old == ""], "..."))),
    if (!in_order) "has moved its arguments"
  )
}

# Results ----

fact_readers <- list(
  class = class,
  coefficients = function(x) names(stats::coef(x)),
  fields = names,
  attributes = function(x) names(attributes(x)),
  columns = colnames,
  rows = rownames,
  names = names
)

# Coefficients are used by position, so nothing may join them. The rest may grow.
keeps_fact <- function(fact, old, new) {
  switch(fact,
    coefficients = identical(old, new),
    attributes = all(old %in% new),
    keeps_order(old, new)
  )
}

# A list, named by R code, of the facts about its value.
read_results <- function(file) {
  lines <- read_record(file)
  is_code <- !startsWith(lines, " ")
  facts <- lapply(split(lines[!is_code], cumsum(is_code)[!is_code]), function(entry) {
    values <- strsplit(sub("^ *[a-z]+: ", "", entry), " | ", fixed = TRUE)
    stats::setNames(values, sub("^ *([a-z]+):.*", "\\1", entry))
  })
  stats::setNames(facts, lines[is_code])
}

result_faults <- function(facts, result) {
  unlist(Map(function(fact, old) {
    new <- fact_readers[[fact]](result)
    if (!keeps_fact(fact, old, new)) {
      sprintf("has %s {%s} in place of {%s}", fact, toString(new), toString(old))
    }
  }, names(facts), facts), use.names = FALSE)
}

# Runs are kept short and some models fit badly, so warnings are beside the point.
run_recorded <- function(code, env) {
  withr::with_seed(1, suppressMessages(suppressWarnings(eval(str2lang(code), env))))
}

expect_no_faults <- function(faults, subject) {
  testthat::expect(length(faults) == 0, paste0("`", subject, "` ", faults, ".", collapse = "\n"))
}

# The data that recorded code may name. Add to it freely, but change nothing.
released_inputs <- function() {
  pines <- gibbspp::swedishpines
  W <- Window(pines)
  with_marks <- function(values) `marks<-`(pines, value = values)
  segments <- psp(c(5, 20), c(10, 90), c(90, 80), c(40, 70), window = W)
  list2env(parent = globalenv(), list(
    pines = pines,
    typed = with_marks(factor(rep_len(c("oak", "ash"), pines$n))),
    sized = with_marks(1 + seq_len(pines$n) %% 5 / 4),
    segments = segments,
    height = as.im(function(x, y) sin(x / 30) + y / 100, W, dimyx = 8),
    patchy = as.im(function(x, y) ifelse(x + y < 40, NA, y / 100), W, dimyx = 8),
    soil = as.im(function(x, y) factor(ifelse(x < 48, "clay", "sand")), W, dimyx = 8),
    slope = function(x, y) sqrt(x + y),
    pond = disc(25, c(50, 50), npoly = 8),
    plots = dirichlet(ppp(c(20, 70, 50), c(20, 30, 80), window = W)),
    road = distfun(segments),
    bearing = anglefun(segments),
    radii = matrix(c(9, 7, 7, 9), 2),
    cores = matrix(2, 2, 2),
    ramp = function(d) pmax(1 - d / 9, 0),
    stands = list(
      Y = list(pines, pines[-(1:20)], pines[-(40:50)]),
      kind = factor(c("old", "young", "old")), age = c(80, 20, 50)
    )
  ))
}
