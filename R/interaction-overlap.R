#' Overlap interaction, for points with a size
#'
#' Each point has a zone of influence: a disc whose radius is `scale` times its
#' numeric mark. Points repel in proportion to the area in which their zones
#' overlap.
#'
#' The conditional intensity of a point at \eqn{u} with mark \eqn{m} is
#' \deqn{\beta(u, m) \exp\{\psi \sum_i |b(u, s m) \cap b(x_i, s m_i)|\},}
#' and the coefficient is \eqn{\psi \le 0}. The trend \eqn{\beta} is a density
#' with respect to marks that are uniform on the `mark_range` of [ppm()]. Use
#' `marks` in the trend to model how common each size is.
#'
#' @param scale Positive number: the radius of the zone for each unit of mark.
#' @return An interaction, for [ppm()].
#' @references Moller, J. and Waagepetersen, R. P. (2007) Modern statistics for
#'   spatial point processes. *Scandinavian Journal of Statistics* 34, 643-684,
#'   example 5.1.
#' @family interactions
#' @examplesIf requireNamespace("spatstat.data", quietly = TRUE)
#' spruces <- load_example("spruces")
#' ppm(spruces ~ marks, DiscOverlap(5))
#' @export
DiscOverlap <- function(scale = 1) new_interaction("overlap", scale = scale)

family_overlap <- function() {
  new_family("disc overlap",
    terms = function(par, setting) {
      list(term_spec("marked_lens",
        scale = par$scale, largest = par$tables$largest
      ))
    },
    reach = function(par) 2 * par$scale * (par$tables$largest %||% NA_real_),
    check = function(par) check_radius(par, "scale"),
    prepare = function(par, setting, X) {
      if (is.null(setting$mark_range) || setting$mark_range[1] < 0) {
        fail("{.fn DiscOverlap} needs numeric marks of at least 0.")
      }
      par$tables <- list(largest = setting$mark_range[2])
      par
    },
    marks = function(par) "sizes",
    interpret = function(par, theta) c(psi = theta),
    cifs = list(overlap = function(psi, scale = 1) {
      with_coef(DiscOverlap(scale), check_number(psi))
    })
  )
}
