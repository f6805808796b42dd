# For emmeans, the coefficients are the treatment cells' adjusted means, which are averaged over blocks already.

treatment_grid <- function(object, fit) {
  grid <- chosen_fit(object, fit)$grid
  if (is.null(grid)) {
    reject(
      "this fit has no covariance of its treatment means.\n",
      "It needs diagnostics = TRUE, fixed treatments in at most 1,000 cells, and an estimator with standard errors."
    )
  }
  levels <- lapply(grid$levels, function(labels) factor(labels, labels))
  grid$cells <- rev(expand.grid(rev(stats::setNames(levels, grid$factors))))
  grid
}

recover_data.lacuna_fit <- function(object, data = NULL, fit = NULL, ...) { # nolint: object_name_linter.
  grid <- tryCatch(treatment_grid(object, fit), lacuna_error = conditionMessage)
  if (is.character(grid)) return(grid) # emmeans shows a text as its error
  cells <- grid$cells
  cells[["(weights)"]] <- grid$counts
  terms <- stats::terms(stats::reformulate(paste0("`", grid$factors, "`", collapse = " * "), env = baseenv()))
  structure(cells, call = call("analyse"), terms = terms, predictors = grid$factors, responses = character())
}

emm_basis.lacuna_fit <- function(object, trms, xlev, grid, fit = NULL, ...) { # nolint: object_name_linter.
  own <- treatment_grid(object, fit)
  key <- function(cells) do.call(paste, c(unname(cells[own$factors]), sep = "\r"))
  identity <- diag(length(own$estimates))
  known <- !is.na(own$estimates)
  square <- function(values) matrix(values, length(known))[known, known, drop = FALSE]
  dfargs <- list(df = own$df, derivatives = lapply(own$derivatives, square))
  if (length(own$derivatives) > 0) {
    dfargs$v <- square(own$plain_covariance)
    dfargs$w <- matrix(own$parameter_covariance, length(own$derivatives))
  }
  misc <- list(tran = emmeans_link(attr(object, "details")))
  if (chosen_fit(object, fit)$intervals == "monte-carlo") {
    misc$initMesg <- "These are t intervals and tests; the fit's own tables have Monte Carlo ones, which are safer"
  }
  list(
    X = identity[match(key(grid), key(own$cells)), , drop = FALSE], bhat = own$estimates,
    nbasis = if (all(known)) matrix(NA) else identity[, !known, drop = FALSE],
    V = square(own$covariance), dffun = contrast_df, dfargs = dfargs, misc = misc
  )
}

# For one contrast k, the df of Kenward and Roger and of Satterthwaite are both 2 (k'Vk)^2 / g'Wg, with g_i = k' dV_i k.
contrast_df <- function(k, dfargs) {
  if (length(dfargs$derivatives) == 0) return(dfargs$df)
  form <- function(middle, x = k) sum(x * (middle %*% x))
  2 * form(dfargs$v)^2 / form(dfargs$w, vapply(dfargs$derivatives, form, 0))
}

emmeans_link <- function(details) {
  whole <- if (details$percent) 100 else 1
  switch(details$transform,
    none = NULL,
    log1p = emmeans::make.tran("genlog", 1),
    arcsine = emmeans::make.tran("asin.sqrt", whole),
    logit = if (!details$percent) "logit" else list(
      linkfun = function(mu) stats::qlogis(mu / 100), linkinv = function(eta) 100 * stats::plogis(eta),
      mu.eta = function(eta) 100 * stats::dlogis(eta), valideta = function(eta) TRUE, name = "logit(mu/100)"
    ),
    details$transform
  )
}
