#' Polynomial terms for a trend
#'
#' `polynom()` gives all monomials of degree 1 to `n` in one or two variables.
#' `harmonic()` gives the real and imaginary parts of \eqn{(x + iy)^k} for
#' \eqn{k \le n}: the polynomials whose Laplacian is zero, which need only
#' \eqn{2n} coefficients.
#'
#' In a trend formula the variables are centred and scaled before powers are
#' taken, so map coordinates lose no precision. [coef()] still reports the
#' coefficients of the plain powers.
#'
#' @param x,y Numeric vectors.
#' @param ... The degree, or `y` and then the degree.
#' @param n Whole number: the degree.
#' @return A matrix with a column for each term.
#' @references Baddeley, A. and Turner, R. (2006) Modelling spatial point
#'   patterns in R. In *Case Studies in Spatial Point Process Modeling*, 23-74.
#'   Springer, section 5.2.
#' @examples
#' polynom(1:3, 4:6, 2)
#' coef(ppm(swedishpines ~ harmonic(x, y, 2)))
#' @export
polynom <- function(x, ...) {
  given <- list(...)
  if (!length(given) %in% 1:2) {
    fail("Write {.code polynom(x, n)} or {.code polynom(x, y, n)}.")
  }
  labels <- vapply(as.list(substitute(list(x, ...)))[-1], deparse1, "")
  n <- check_count(given[[length(given)]], arg = "n")
  two <- length(given) == 2
  basis <- list(kind = "polynom", n = n, x = x, y = if (two) given[[1]])
  powers <- monomial_powers(n, two)
  factors <- cbind(
    power_text(labels[1], powers$x), power_text(labels[2], powers$y)
  )
  joined <- apply(factors, 1, function(f) paste(f[f != ""], collapse = "."))
  new_polynomial(basis, paste0("[", joined, "]"))
}

#' @rdname polynom
#' @export
harmonic <- function(x, y, n) {
  n <- check_count(n)
  parts <- sprintf("[%s(z^%d)]", c("Re", "Im"), rep(seq_len(n), each = 2))
  parts[1:2] <- c("[x]", "[y]")
  new_polynomial(list(kind = "harmonic", n = n, x = x, y = y), parts)
}

power_text <- function(label, k) {
  ifelse(k == 0, "", ifelse(k == 1, label, paste0(label, "^", k)))
}

monomial_powers <- function(n, two) {
  if (!two) {
    return(list(x = seq_len(n), y = integer(n)))
  }
  y <- sequence(seq_len(n) + 1) - 1
  list(x = rep(seq_len(n), seq_len(n) + 1) - y, y = y)
}

new_polynomial <- function(basis, labels) {
  for (variable in list(basis$x, basis$y %||% 0)) {
    if (!is.numeric(variable)) {
      fail("A polynomial needs numbers, not {describe(variable)}.")
    }
  }
  values <- polynomial_values(basis$kind, basis$n, basis$x, basis$y)
  colnames(values) <- labels
  values
}

#' The terms, in variables less `centre` and over `scale`
#'
#' Stored trends call this by name.
#' @noRd
polynomial_values <- function(kind, n, x, y = NULL, centre = c(0, 0),
                              scale = c(1, 1)) {
  ladder <- function(z) {
    steps <- list(1)
    for (k in seq_len(n)) steps[[k + 1]] <- steps[[k]] * z
    steps
  }
  x <- (as.vector(x) - centre[1]) / scale[1]
  if (!is.null(y)) y <- (as.vector(y) - centre[2]) / scale[2]
  if (kind == "harmonic") {
    steps <- ladder(complex(real = x, imaginary = y))[-1]
    return(do.call(cbind, lapply(steps, function(z) cbind(Re(z), Im(z)))))
  }
  powers <- monomial_powers(n, !is.null(y))
  xs <- ladder(x)
  ys <- if (is.null(y)) list(1) else ladder(y)
  do.call(cbind, Map(`*`, xs[powers$x + 1], ys[powers$y + 1]))
}

#' The kind, degree and variables of a polynomial term; `NULL` for any other
#' @param call An element of a formula.
#' @param values List: the covariates at some locations.
#' @noRd
read_polynomial <- function(call, values, env) {
  if (!rlang::is_call(call, c("polynom", "harmonic"))) {
    return(NULL)
  }
  kind <- rlang::call_name(call)
  if (kind == "harmonic") call <- match.call(harmonic, call)
  given <- unname(as.list(call)[-1])
  variables <- given[-length(given)]
  ends <- vapply(variables, function(variable) {
    range(eval(variable, values, env), finite = TRUE)
  }, c(0, 0))
  scale <- ends[2, ] - ends[1, ]
  scale <- ifelse(scale > 0, scale / 2, 1)
  list(
    kind = kind, n = eval(given[[length(given)]], values, env),
    variables = variables, centre = colMeans(ends),
    scale = if (kind == "harmonic") rep(max(scale), 2) else scale
  )
}

centred_call <- function(term) {
  as.call(c(
    quote(polynomial_values), term$kind, term$n, term$variables,
    list(centre = term$centre, scale = term$scale)
  ))
}

#' The matrix `m` with `centred design = plain design %*% m`, or `NULL`
#'
#' The identity holds for any values of the variables. So it is solved at values
#' that are spread about zero, where the plain powers are well conditioned.
#' @param design Function of a list of model frames, as `condensed_designs()`.
#' @param frame Model frame.
#' @param terms List of `read_polynomial()`, one for each column of `frame`.
#' @noRd
centring_map <- function(design, frame, terms) {
  plain <- centred <- frame
  roots <- sqrt(c(2, 3, 5, 7, 11, 13, 17, 19, 23, 29))
  used <- 0
  for (k in which(lengths(terms) > 0)) {
    term <- terms[[k]]
    size <- abs(term$centre) + term$scale
    if (term$kind == "harmonic") size[] <- max(size)
    wide <- lapply(seq_along(size), function(j) {
      step <- roots[(used + j - 1) %% 10 + 1]
      size[j] * (2 * ((seq_len(nrow(frame))^2 * step) %% 1) - 1)
    })
    used <- used + length(size)
    at <- c(list(term$kind, term$n), wide)
    plain[[k]] <- do.call(polynomial_values, at)
    centred[[k]] <- do.call(polynomial_values, c(at, term[c("centre", "scale")]))
  }
  found <- design(list(plain, centred))
  solve_exactly(found$x[[1]], found$x[[2]], found$same)
}

#' @param same Logical: the columns that `a` and `b` share.
#' @noRd
solve_exactly <- function(a, b, same) {
  a_size <- pmax(sqrt(colSums(a^2)), 1e-300)
  b_size <- pmax(sqrt(colSums(b^2)), 1e-300)
  parts <- qr(t(t(a) / a_size))
  target <- t(t(b) / b_size)
  if (parts$rank < ncol(a) || max(abs(qr.resid(parts, target))) > 1e-9) {
    return(NULL)
  }
  m <- qr.coef(parts, target)
  m[abs(m) < 1e-12] <- 0
  m <- unname(m * outer(1 / a_size, b_size))
  m[, same] <- diag(ncol(a))[, same]
  m
}
