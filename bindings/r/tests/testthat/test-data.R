test_that("a factor keeps its order of levels, less the unused ones", {
  plants <- transform(PlantGrowth, group = factor(group, c("trt2", "unused", "ctrl", "trt1")))
  means <- suppressMessages(analyse(plants, response = "weight", design = one_way))$means
  expect_equal(means$level, c("trt2", "ctrl", "trt1"))
  expect_equal(means$estimate, as.vector(tapply(plants$weight, droplevels(plants$group), mean)))
})

test_that("NA and NaN are lost values, and numbers keep every bit", {
  trial <- data.frame(group = rep(c("a", "b"), each = 4), y = c(1 / 3, NA, NaN, pi, 5, 6.5, 7, 9))
  fit <- analyse(trial, response = "y", design = one_way)
  expect_equal(fit$missing$data_row, 2:3)
  expect_equal(fit$missing$estimate, rep((1 / 3 + pi) / 2, 2))
  expect_identical(fit$filled$y[c(1, 4)], c(1 / 3, pi))
})

test_that("bounds as text, as a factor and as Surv all give survreg's fit", {
  plants <- transform(PlantGrowth, seen = weight >= 4.4, value = pmax(weight, 4.4))
  plants$text <- ifelse(plants$seen, plants$weight, "<4.4")
  plants$labels <- factor(plants$text)
  plants$held <- survival::Surv(plants$value, plants$seen, type = "left")
  expected <- survival::survreg(held ~ 0 + group, plants, dist = "gaussian")
  means <- function(...) {
    plain <- list(list(name = "em-ml", scale = "plain"))
    suppressWarnings(analyse(plants, ..., design = one_way, estimators = plain, tests = list(draws = 0)))$means
  }
  for (found in list(means(response = "text"), means(response = "labels"), means(response = "held"),
                     means(response = survival::Surv(value, seen, type = "left")))) {
    expect_equal(found$estimate, unname(coef(expected)), tolerance = 1e-6)
  }
})

test_that("right and interval censoring give survreg's likelihood", {
  weight <- PlantGrowth$weight
  lower <- c(NA, floor(weight[2:6]), weight[7:30])
  upper <- c(5, ceiling(weight[2:6]), weight[7:28], NA, NA)
  for (y in list(survival::Surv(pmin(weight, 5.8), weight < 5.8), survival::Surv(lower, upper, type = "interval2"))) {
    fit <- suppressWarnings(analyse(PlantGrowth, response = y, design = one_way, estimators = "em-ml"))
    expected <- survival::survreg(y ~ group, PlantGrowth, dist = "gaussian")
    expect_equal(AIC(fit), AIC(expected), tolerance = 1e-6)
  }
})

test_that("dates, flags, other encodings and odd columns are read", {
  trial <- data.frame(day = as.Date("2024-05-01") + rep(0:1, 4), wet = rep(c(TRUE, FALSE), each = 4), y = (1:8)^2)
  trial$site <- rep(c(iconv("Z\u00fcrich", "UTF-8", "latin1"), "a \"b\" \\ c"), 4)
  trial$matrix <- matrix(1:16, 8)
  trial$list <- as.list(1:8)
  levels_of <- function(column, ...) {
    analyse(trial, response = "y", design = list(name = "one-way", treatment = column), ...)
  }
  expect_equal(levels_of("day")$means$level, c("2024-05-01", "2024-05-02"))
  expect_equal(levels_of("wet", comparisons = list(control = TRUE))$comparisons$first, "FALSE")
  expect_equal(levels_of("site", comparisons = list(control = trial$site[2]))$comparisons$first, "Z\u00fcrich")
})

test_that("UTF-8 text survives the C locale", {
  locale <- Sys.getlocale("LC_CTYPE")
  on.exit(Sys.setlocale("LC_CTYPE", locale))
  Sys.setlocale("LC_CTYPE", "C")
  label <- rawToChar(as.raw(c(0x5a, 0xc3, 0xbc)))
  fit <- analyse(data.frame(group = rep(c(label, "a"), 3), y = (1:6)^2), response = "y", design = one_way)
  expect_true("Z\u00fc" %in% fit$means$level)
})
