# Example data.

#' Swedish pines
#'
#' The locations of 71 pine saplings in a Swedish forest plot of 9.6 by 10
#' metres, recorded in decimetres. They are more evenly spaced than chance
#' would leave them.
#'
#' @format A point pattern.
#' @source Collected by L. Strand, and distributed by B. D. Ripley as
#'   `pines.dat` in the R package spatial.
#' @references Strand, L. (1972) A model for stand growth. *IUFRO Third
#'   Conference Advisory Group of Forest Statisticians*, 207-216. INRA, Paris.
#'
#'   Ripley, B. D. (1981) *Spatial Statistics*. Wiley.
#' @examples
#' plot(swedishpines)
#' @docType data
#' @keywords datasets
#' @usage swedishpines
#' @name swedishpines
NULL

#' Biological cells
#'
#' The centres of 42 cells in a section of tissue seen under a microscope,
#' scaled to the unit square. The pattern is very regular.
#'
#' @format A point pattern.
#' @source Recorded by F. H. C. Crick and B. D. Ripley, and distributed as
#'   `cells.dat` in the R package spatial.
#' @references Ripley, B. D. (1977) Modelling spatial patterns (with
#'   discussion). *Journal of the Royal Statistical Society B* **39**, 172-212.
#' @examples
#' plot(cells)
#' @docType data
#' @keywords datasets
#' @usage cells
#' @name cells
NULL

#' California redwoods
#'
#' The locations of 62 redwood seedlings and saplings, in a part of a larger
#' plot, scaled to a unit square. The pattern is clustered.
#'
#' @format A point pattern.
#' @source From the data of Strauss (1975). Ripley (1977) chose this part, and
#'   distributed it as `redwood.dat` in the R package spatial.
#' @references Strauss, D. J. (1975) A model for clustering. *Biometrika*
#'   **62**, 467-475.
#'
#'   Ripley, B. D. (1977) Modelling spatial patterns (with discussion).
#'   *Journal of the Royal Statistical Society B* **39**, 172-212.
#' @examples
#' plot(redwood)
#' @docType data
#' @keywords datasets
#' @usage redwood
#' @name redwood
NULL

#' Load a data set from spatstat.data
#'
#' Reads a data set from the package spatstat.data, which must be installed,
#' and converts the patterns, windows and images in it to the classes of this
#' package. Its help page there describes the data and credits the collectors.
#'
#' A table of replicated patterns becomes a list of its columns. Patterns on
#' networks or in three dimensions are refused. Functions that come with a data
#' set are returned as they are, and may need spatstat.
#'
#' @param name A string, such as `"gordon"` or `"bei.extra"`.
#' @return A pattern, window or image, or a list that holds them.
#' @inherit owin references
#' @examplesIf nzchar(system.file(package = "spatstat.data"))
#' plot(load_example("gordon"), main = "Gordon Square")
#' load_example("bei.extra")
#' @export
load_example <- function(name) {
  if (!rlang::is_string(name)) {
    fail_argument(name, "name", "one string")
  }
  if (!nzchar(system.file(package = "spatstat.data"))) {
    fail(c(
      "The package spatstat.data is not installed.",
      i = "Install it with {.code install.packages(\"spatstat.data\")}."
    ), "missing_package")
  }
  found <- new.env()
  utils::data(
    list = example_file(name), package = "spatstat.data", envir = found
  )
  adopt_example(found[[name]])
}

# The index lists a set that lives in another's file as "name (file)".
example_file <- function(name) {
  items <- utils::data(package = "spatstat.data")$results[, "Item"]
  sets <- sub(" .*", "", items)
  if (!name %in% sets) {
    fail(c(
      "spatstat.data has no data set {.val {name}}.",
      i = "The nearest name is {.val {nearest_name(name, sets)}}."
    ))
  }
  gsub(".*\\(|\\)", "", items[match(name, sets)])
}

nearest_name <- function(name, names) {
  names[which.min(utils::adist(name, names))]
}

adopt_example <- function(x) {
  if (inherits(x, c("ppx", "linnet"))) {
    fail(
      "This data set is on a network or in three dimensions, not in the plane.",
      "unsupported"
    )
  }
  if (inherits(x, c("ppp", "owin", "im", "psp"))) {
    as_spatial(x)
  } else if (inherits(x, "tess")) {
    check_tess(x)
  } else if (inherits(x, "hyperframe")) {
    x <- unclass(x)
    adopt_example(c(x$df, x$hypercolumns, x$hyperatoms)[x$vname])
  } else if (is.list(x) && !is.data.frame(x)) {
    adopt_example_list(x)
  } else {
    x
  }
}

adopt_example_list <- function(x) {
  items <- lapply(unclass(x), adopt_example)
  spatial <- vapply(items, inherits, NA, c("ppp", "owin", "im", "psp"))
  if (all(spatial)) new_panels(items) else items
}
