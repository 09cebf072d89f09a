# Operators between our images or tables and spatstat's.
#
# R refuses an operator if its two operands have different methods. So one guard becomes the method
# of both: of our class for the group, and of spatstat's for each operator. R finds the latter
# before spatstat's method for the group, which stays in place, and gets all that is not ours.

operator_names <- c(
  "+", "-", "*", "/", "^", "%%", "%/%", "&", "|", "!", "==", "!=", "<", "<=", ">=", ">"
)

# Our classes that have operators, and whose objects have a class of spatstat's too.
operand_classes <- c("gpp_im", "gpp_fv")

guard_operators <- function(package) {
  theirs <- registered_methods(package)
  for (own in operand_classes) {
    twin <- twin_classes[[own]]
    if (!any(theirs$generic == "Ops" & theirs$class == twin)) next
    guard <- operator_guard(own, package)
    register_method("Ops", own, guard)
    for (operator in operator_names) register_method(operator, twin, guard)
  }
}

unguard_operators <- function() {
  methods <- method_table()
  names <- outer(operator_names, unlist(twin_classes[operand_classes]), paste, sep = ".")
  is_guard <- function(name) !is.null(attr(methods[[name]], "guards"))
  rm(list = Filter(is_guard, names), envir = methods)
}

# The methods of R's own operators and base functions.
method_table <- function() baseenv()[[".__S3MethodsTable__."]]

#' @param own String: one of `operand_classes`.
#' @noRd
operator_guard <- function(own, package) {
  force(package)
  classes <- c(own, twin_classes[[own]])
  guard <- function(e1, e2) {
    operands <- if (missing(e2)) list(e1 = e1) else list(e1 = e1, e2 = e2)
    operate <- function(method) operate_with(method, .Generic, classes, operands)
    their_method <- method_table()[[paste0("Ops.", classes[2])]]
    if (!any(vapply(operands, inherits, NA, own))) {
      return(operate(their_method))
    }
    serve(.Generic, package, operate(get(paste0("Ops.", own), topenv())), operate(their_method))
  }
  structure(guard, guards = "Ops")
}

#' Apply an operator, with one `method` for all the `classes`
#'
#' R looks for a method where the call is made, before it looks among those registered.
#' @param operands Named list.
#' @noRd
operate_with <- function(method, operator, classes, operands) {
  methods <- rep(list(method), length(classes))
  names(methods) <- paste(operator, classes, sep = ".")
  call <- as.call(lapply(c(operator, names(operands)), as.name))
  eval(call, c(operands, methods), baseenv())
}
