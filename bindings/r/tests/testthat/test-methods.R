test_that("the methods agree with lm, after saving and loading", {
  saveRDS(analyse(manured, response = "yield", design = blocks), file <- tempfile())
  fit <- readRDS(file)
  model <- lm(yield ~ block + variety, manured, na.action = na.exclude)
  expect_equal(residuals(fit), residuals(model))
  expect_equal(fitted(fit), predict(model, manured))
  expect_equal(c(AIC(fit), BIC(fit), sigma(fit), nobs(fit)), c(AIC(model), BIC(model), sigma(model), nobs(model)))
  expect_equal(unlist(anova(fit)["variety", c("Df", "Sum Sq", "F value", "Pr(>F)")]), unlist(anova(model)[2, -3]))
  expect_output(print(fit), "variety")
  expect_output(print(summary(fit)), "Marvellous")
})

test_that("a method asks which fit is meant", {
  plants <- transform(PlantGrowth, double = 2 * weight)
  fit <- analyse(plants, response = c("weight", "double"), design = one_way)
  expect_error(sigma(fit), "several responses")
  expect_error(sigma(fit, fit = "ls"), "just one row")
  expect_equal(sigma(fit, fit = 2), 2 * sigma(fit, fit = 1))
})

test_that("each plot holds its values", {
  pdf(NULL)
  on.exit(dev.off())
  holds <- function(values) {
    expect_true(all(findInterval(range(values, na.rm = TRUE), par("usr")[3:4]) == 1))
  }
  fit <- analyse(manured, response = "yield", design = blocks)
  plot(fit, main = "Oats", ylab = "Yield")
  holds(fit$means[c("lower", "upper")])
  plot(fit, "residuals")
  holds(residuals(fit))
  plot(fit, "qq")
  holds(0)
  study <- small_study()
  plot(study, "coverage.rate")
  holds(subset(study$study, figure == "coverage.rate")$value)
})

test_that("tidy has broom's names", {
  fit <- analyse(PlantGrowth, response = "weight", design = one_way)
  expected <- anova(lm(weight ~ group, PlantGrowth))
  expect_equal(unlist(generics::tidy(fit)[c("statistic", "p.value")]), unlist(expected[1, 4:5]), ignore_attr = TRUE)
  expect_equal(generics::tidy(fit, "means")$conf.low, fit$means$lower)
  expect_equal(generics::glance(fit)$AIC, AIC(fit))
})

test_that("emmeans gives what it gives for lm, with a transform, weights and an empty cell", {
  loom <- warpbreaks[-c(1:3, 46:54), ]
  factorial <- list(name = "factorial", factors = c("wool", "tension"))
  fit <- suppressMessages(suppressWarnings(analyse(loom, response = "breaks", design = factorial, transform = "log")))
  model <- lm(log(breaks) ~ wool * tension, loom)
  both <- function(...) {
    lapply(list(fit, model), function(x) as.data.frame(suppressMessages(emmeans::emmeans(x, ..., type = "response"))))
  }
  for (pair in list(both(~ tension | wool), both(~ tension), both(~ tension, weights = "proportional"))) {
    expect_equal(pair[[1]], pair[[2]], ignore_attr = TRUE)
  }
})

test_that("emmeans has the df of a mixed model's own means and comparisons", {
  fit <- analyse(oats, response = "yield", design = split_plot)
  for (name in c("variety", "nitrogen")) {
    found <- suppressMessages(emmeans::emmeans(fit, name))
    expect_equal(as.data.frame(found)[c("emmean", "SE", "df")], subset(fit$means, term == name, c(estimate, se, df)),
                 ignore_attr = TRUE, tolerance = 1e-6)
    expect_equal(summary(pairs(found))$df, subset(fit$comparisons, term == name)$df, tolerance = 1e-6)
  }
})

test_that("emmeans undoes each transform as the engine does", {
  for (transform in c("sqrt", "log1p", "logit", "arcsine")) {
    percent <- if (transform %in% c("logit", "arcsine")) TRUE
    fit <- analyse(PlantGrowth, response = "weight", design = one_way, transform = transform, percent = percent)
    found <- summary(emmeans::emmeans(fit, "group"), type = "response")
    expect_equal(found[[2]], fit$means$back_transformed, info = transform)
  }
})
