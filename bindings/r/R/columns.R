# A data frame as the engine's columns.

to_columns <- function(data) {
  if (ncol(data) == 0) reject("data has no columns.\nGive a table with a row for each plot.")
  Map(to_column, as.list(data), as_utf8(names(data)), USE.NAMES = FALSE)
}

to_column <- function(x, name) {
  column <- function(values, levels = character(), upper = double()) {
    list(name = name, values = values, levels = levels, upper = upper)
  }
  if (inherits(x, "Surv")) return(do.call(column, surv_bounds(x, name)))
  if (is.factor(x)) return(column(as.integer(x) - 1, levels = as_cells(levels(x))))
  if (is.numeric(x) && NCOL(x) == 1 && !inherits(x, "integer64")) return(column(as.double(x)))
  column(as_cells(flattened(x)))
}

# A matrix or a list has no place in a model, but must not stop the use of the other columns.
flattened <- function(x) {
  if (NCOL(x) > 1 || is.data.frame(x)) return(apply(as.matrix(x), 1, toString))
  if (is.list(x) && !inherits(x, "POSIXlt")) return(vapply(x, function(cell) toString(cell[!is.na(cell)]), ""))
  x
}

as_cells <- function(x) {
  text <- as_utf8(as.character(x))
  text[is.na(x)] <- ""
  text
}

# In the C locale, enc2utf8 would spell each byte of a UTF-8 file's text as <c3>.
as_utf8 <- function(text) {
  has_no_charset <- Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")
  unmarked <- which(has_no_charset & Encoding(text) == "unknown" & validUTF8(text))
  if (length(unmarked) > 0) Encoding(text[unmarked]) <- "UTF-8"
  enc2utf8(text)
}

surv_bounds <- function(x, name) {
  type <- attr(x, "type")
  if (!type %in% c("right", "left", "interval")) {
    reject(name, " is a Surv of type \"", type, "\".\nOnly right, left and interval censoring can be analysed.")
  }
  x <- unclass(x)
  # The codes of type "interval": 0 is right-censored, 1 exact, 2 left-censored and 3 an interval.
  status <- if (type == "left") 2 - x[, "status"] else x[, "status"]
  lower <- ifelse(status == 2, -Inf, x[, 1])
  upper <- ifelse(status == 0, Inf, ifelse(status == 3, x[, 2], x[, 1]))
  lost <- is.na(lower) | is.na(upper)
  list(values = replace(as.double(lower), lost, NA), upper = replace(as.double(upper), lost, NA))
}

is_surv_call <- function(x) is.call(x) && deparse1(x[[1]]) %in% c("Surv", "survival::Surv")

# Anything more, such as a log or a right side, would be dropped in silence.
response_names <- function(formula) {
  if (length(formula) != 2 || !all(all.names(formula) %in% c("~", "+", all.vars(formula)))) {
    reject(
      "response is ", deparse1(formula), ", but may only name columns.\n",
      "Give the terms in design, and a transform as in transform = \"log\"."
    )
  }
  all.vars(formula)
}

with_column <- function(data, name, values) {
  if (!is.data.frame(data) || NROW(values) != nrow(data)) {
    reject("a Surv response needs a data frame with a row for each of its values.")
  }
  data <- as.data.frame(data)
  data[[name]] <- values
  data
}
