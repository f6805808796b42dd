print.lacuna_fit <- function(x, ...) {
  cat(attr(x, "details")$findings, "\nsummary() gives the whole report. The tables are:\n", sep = "")
  writeLines(strwrap(toString(names(Filter(NROW, Filter(is.data.frame, x)))), indent = 2, exdent = 2))
  invisible(x)
}

print.lacuna_study <- function(x, ...) {
  print(summary(x))
  invisible(x)
}

summary.lacuna_result <- function(object, ...) {
  structure(Filter(is.data.frame, object), text = attr(object, "details")$text, class = "lacuna_summary")
}

print.lacuna_summary <- function(x, ...) {
  cat(attr(x, "text"))
  invisible(x)
}

print.lacuna_spec <- function(x, ...) {
  cat(x)
  invisible(x)
}

# One fit of a result: its row of `fits`, and what the engine gave beside the tables.
chosen_fit <- function(object, fit) {
  models <- attr(object, "details")$models
  if (is.null(fit)) {
    fit <- which(vapply(models, `[[`, TRUE, "is_leading"))
    if (length(fit) > 1) reject("there are several responses.\nChoose a row of $fits, as in fit = ", fit[1], ".")
  }
  if (is.character(fit)) fit <- which(object$fits$estimator %in% fit)
  if (!is.numeric(fit) || !isTRUE(fit %in% seq_along(models))) {
    reject("fit must be a row of $fits, from 1 to ", length(models), ", or the estimator of just one row.")
  }
  about <- object$fits[fit, ]
  if (!is.na(about$error)) fail(3, about$error)
  c(models[[fit]], list(about = about))
}

rows_of_fit <- function(table, model) {
  # By position, since a factor may have one of these columns' names.
  table[table[[1]] == model$about[[1]] & table[[2]] == model$about[[2]] & table[[3]] == model$about[[3]], ]
}

anova.lacuna_fit <- function(object, ..., fit = NULL) {
  if (...length() > 0) reject("anova() takes one result, and does not compare models.\nUse AIC() for that.")
  model <- chosen_fit(object, fit)
  tests <- rows_of_fit(object$tests, model)
  table <- data.frame(
    Df = tests$df, `Den Df` = tests$df_error, `Sum Sq` = tests$ss, `F value` = tests$f, `Pr(>F)` = tests$p,
    `Pr(Monte Carlo)` = tests$p_monte_carlo, row.names = tests$term, check.names = FALSE
  )
  about <- model$about
  heading <- sprintf("Response: %s (%s, %s errors)", about$response, about$estimator, about$distribution)
  structure(table[colSums(!is.na(table)) > 0], heading = heading, class = c("anova", "data.frame"))
}

by_row <- function(object, fit, what) {
  model <- chosen_fit(object, fit)
  if (length(model$rows) == 0) reject("this fit has no ", what, " values.\nRun analyse() with diagnostics = TRUE.")
  row_names <- attr(object, "details")$row_names
  if (is.null(row_names) || anyDuplicated(model$rows)) return(stats::setNames(model[[what]], model$rows))
  stats::setNames(model[[what]][match(seq_along(row_names), model$rows)], row_names)
}

fitted.lacuna_fit <- function(object, ..., fit = NULL) by_row(object, fit, "fitted")

residuals.lacuna_fit <- function(object, ..., fit = NULL) by_row(object, fit, "residuals")

logLik.lacuna_fit <- function(object, ..., REML = FALSE, fit = NULL) { # nolint: object_name_linter.
  model <- chosen_fit(object, fit)
  value <- if (as_flag(REML)) model$restricted_log_likelihood else model$log_likelihood
  structure(value, df = model$parameters, nobs = model$nobs, class = "logLik")
}

nobs.lacuna_fit <- function(object, ..., fit = NULL) chosen_fit(object, fit)$nobs

sigma.lacuna_fit <- function(object, ..., fit = NULL) chosen_fit(object, fit)$about$sigma

tidy.lacuna_result <- function(x, table = if (inherits(x, "lacuna_fit")) "tests" else "study", ...) { # nolint
  tables <- Filter(is.data.frame, x)
  if (!isTRUE(table %in% names(tables))) reject("table must be one of ", toString(names(tables)), ".")
  broom_names <- c(se = "std.error", lower = "conf.low", upper = "conf.high", f = "statistic", p = "p.value",
                   aic = "AIC")
  rows <- tables[[table]]
  known <- names(rows) %in% names(broom_names) & table != "filled"
  names(rows)[known] <- broom_names[names(rows)[known]]
  rows
}

glance.lacuna_fit <- function(x, ...) tidy.lacuna_result(x, "fits") # nolint: object_name_linter.
