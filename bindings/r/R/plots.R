plot.lacuna_fit <- function(x, which = c("means", "residuals", "qq"), term = NULL, fit = NULL, ...) {
  model <- chosen_fit(x, fit)
  switch(match.arg(which),
    means = plot_means(x, model, term, ...),
    residuals = {
      draw(list(x = fitted(x, fit = fit), y = residuals(x, fit = fit), xlab = "Fitted", ylab = "Residual"), ...)
      graphics::abline(h = 0, lty = 2)
    },
    qq = plot_quantiles(model, ...)
  )
  invisible(x)
}

plot.lacuna_study <- function(x, figure = "rejection.rate", ...) {
  figures <- unique(x$study$figure)
  if (!isTRUE(figure %in% figures)) reject("figure must be one of ", toString(figures), ".")
  rows <- x$study[x$study$figure == figure, ]
  estimators <- unique(rows$estimator)
  draw(list(x = rows$scenario, y = rows$value, type = "n", xaxt = "n", xlab = "Scenario", ylab = figure), ...)
  graphics::axis(1, unique(rows$scenario))
  for (i in seq_along(estimators)) {
    own <- rows[rows$estimator == estimators[i], ]
    graphics::lines(own$scenario, own$value, type = "b", col = i, pch = i)
  }
  graphics::legend("topleft", estimators, col = seq_along(estimators), pch = seq_along(estimators), bty = "n")
  invisible(x)
}

# The caller's graphical parameters replace the defaults.
draw <- function(defaults, ...) {
  given <- list(...)
  do.call(graphics::plot, c(defaults[setdiff(names(defaults), names(given))], given))
}

plot_means <- function(x, model, term, ...) {
  means <- rows_of_fit(x$means, model)
  if (nrow(means) == 0) reject("this fit has no treatment means to plot.")
  if (is.null(term)) term <- means$term[1]
  if (!isTRUE(term %in% means$term)) reject("term must be one of ", toString(unique(means$term)), ".")
  means <- means[means$term == term, ]
  at <- seq_len(nrow(means))
  transform <- attr(x, "details")$transform
  response <- if (transform == "none") model$about$response else sprintf("%s(%s)", transform, model$about$response)
  draw(list(
    x = at, y = means$estimate, pch = 19, xaxt = "n", xlab = term, ylab = response, xlim = range(at) + c(-0.5, 0.5),
    ylim = range(means[c("estimate", "lower", "upper")], finite = TRUE)
  ), ...)
  graphics::axis(1, at, means$level)
  graphics::segments(at, means$lower, at, means$upper)
  graphics::text(at, means$estimate, means$letters, pos = 4)
}

plot_quantiles <- function(model, ...) {
  points <- model$quantiles
  if (length(points$observed) == 0) reject("this fit has no quantiles.\nRun analyse() with diagnostics = TRUE.")
  draw(list(
    x = points$theoretical, y = points$observed, xlab = paste("Quantile of", model$about$distribution),
    ylab = "Residual", ylim = range(points[c("observed", "lower", "upper")], finite = TRUE)
  ), ...)
  graphics::lines(points$theoretical, points$lower, lty = 2)
  graphics::lines(points$theoretical, points$upper, lty = 2)
}
