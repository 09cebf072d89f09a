# Interactions and their strengths in words.

# More values than this are summed up, and not listed.
most_listed <- 21

name_values <- function(values) {
  shown <- vapply(values, parameter_text, "")
  paste(names(values), "=", shown, collapse = ", ")
}

parameter_text <- function(value) {
  if (inherits(value, "gpp_search_range")) {
    return(paste(figures(value$lower), "to", figures(value$upper)))
  }
  if (is.function(value) || is.list(value)) {
    return(if (is.function(value)) "a function" else "a region")
  }
  if (is.matrix(value)) {
    return(matrix_text(value))
  }
  text <- if (is.numeric(value)) figures(value) else as.character(value)
  if (length(text) > 1) paste0("(", some_of(text, 8), ")") else text
}

matrix_text <- function(m) {
  if (length(m) <= most_listed) {
    rows <- apply(m, 1, function(row) paste(figures(row), collapse = " "))
    return(paste0("[", paste(rows, collapse = "; "), "]"))
  }
  ends <- if (all(is.na(m))) "NA" else unique(figures(range(m, na.rm = TRUE)))
  paste(paste(ends, collapse = " to "), "for", if (anyNA(m)) "some pairs" else "all pairs")
}

#' All of some named values if they are few, or else the highest
#' @noRd
highest_values <- function(values) {
  name_values(if (length(values) > most_listed) sort(values, decreasing = TRUE)[1:2] else values)
}

#' Two lines, for the lowest and the highest of many named values
#' @noRd
extreme_lines <- function(values) {
  shown <- 2
  values <- sort(values[is.finite(values)])
  if (length(values) > 0) {
    paste0(c("  Lowest: ", "  Highest: "), c(
      name_values(utils::head(values, shown)), name_values(utils::head(rev(values), shown))
    ))
  }
}

component_text <- function(component) {
  par <- Filter(function(x) !is.null(x) && !isFALSE(x), component$par)
  par <- par[!names(par) %in% c("pot", "par", "name", "tables", "bound", "nearest", "strengths")]
  title <- component$par$name %||% family_of(component)$title
  if (is_in_metres(component)) title <- paste0(title, ", in metres")
  if (length(par) == 0) title else paste0(title, ": ", name_values(par))
}

#' A line for each component, and with `psi` one for its strength
#' @param shown_as The interaction whose parameters to show.
#' @noRd
interaction_lines <- function(interaction, psi = NULL, shown_as = interaction) {
  lines <- as.list(vapply(shown_as$components, component_text, ""))
  labels <- rlang::names2(interaction$components)
  shown <- if (!is.null(psi)) ask_with(interaction, "interpret", psi)
  for (i in seq_along(lines)) {
    if (labels[i] != "") lines[[i]] <- paste0("[", labels[i], "] ", lines[[i]])
    if (length(shown[[i]]) > 0) {
      lines[[i]] <- c(lines[[i]], wrapped_values(shown[[i]]))
    }
  }
  unlist(lines, use.names = FALSE)
}

wrapped_values <- function(values) {
  if (length(values) > most_listed) {
    return(c(
      sprintf(
        "  %s: %d above 1 and %d below; see interaction_table()",
        counted(length(values), "strength"),
        sum(values > 1, na.rm = TRUE), sum(values < 1, na.rm = TRUE)
      ),
      extreme_lines(values[which(values > 0)])
    ))
  }
  each <- vapply(seq_along(values), function(k) name_values(values[k]), "")
  line <- cumsum(nchar(each) + 2) %/% 70
  paste0("  ", vapply(split(each, line), toString, ""))
}

interaction_title <- function(interaction) {
  parts <- interaction$components
  if (length(parts) == 1) {
    return(family_of(parts[[1]])$title)
  }
  if (length(parts) == 0) "Poisson" else "hybrid"
}

#' @export
print.gpp_interaction <- function(x, ...) {
  check_no_dots(...)
  lines <- interaction_lines(x)
  if (length(lines) > 1) lines <- c("Hybrid of", paste0("  ", lines))
  writeLines(lines %||% "Poisson: no interaction")
  invisible(x)
}
