# Rscript peer.R TASK ARGUMENT prints the numbers that peers.py compares.
# Tasks other than lm first print the time of their call, without R's start.

fit_lm <- function(path) {
  trial <- read.csv(path)
  fit <- lm(y ~ block + entry, trial)
  holes <- predict(fit, trial[is.na(trial$y), ], se.fit = TRUE)
  c(anova(fit)["entry", "F value"], holes$fit, holes$se.fit)
}

fit_survreg <- function(path) {
  trial <- read.csv(path)
  loadNamespace("survival")
  time <- system.time(
    fit <- survival::survreg(
      survival::Surv(y) ~ block + entry, trial,
      dist = "t", parms = 4, maxiter = 100
    )
  )
  c(time[["elapsed"]], AIC(fit))
}

read_only <- function(path) {
  y <- data.table::fread(path)$y
  times <- replicate(7, system.time(data.table::fread(path))[["elapsed"]])
  seen <- y[!is.na(y)]
  c(median(times), length(seen), sum(is.na(y)), sum((seen - mean(seen))^2))
}

read_factors <- function(path) read.csv(path, stringsAsFactors = TRUE)

# The time of `work`, then its numbers.
timed <- function(package, work) {
  loadNamespace(package)
  time <- system.time(answers <- work())
  c(time[["elapsed"]], answers)
}

fit_fixest <- function(path) {
  once <- function() {
    timed("fixest", function() {
      trial <- data.table::fread(path)
      fixest::feols(y ~ 1 | entry + block, trial, notes = FALSE)$ssr
    })
  }
  apply(replicate(5, once()), 1, median)
}

test_kenward_roger <- function(path) {
  loadNamespace("pbkrtest")
  timed("lmerTest", function() {
    fit <- lmerTest::lmer(
      y ~ site + entry + (1 | site:block) + (1 | site:entry),
      read_factors(path)
    )
    table <- anova(fit, type = 2, ddf = "Kenward-Roger")
    unlist(table["entry", c("F value", "DenDF")])
  })
}

fit_lmer <- function(path) {
  timed("lme4", function() {
    fit <- lme4::lmer(
      y ~ site + (1 | entry) + (1 | site:block) + (1 | site:entry),
      read_factors(path)
    )
    sort(as.data.frame(lme4::VarCorr(fit))$vcov)
  })
}

fit_gls <- function(path) {
  timed("nlme", function() {
    logLik(nlme::gls(
      y ~ arm * visit, read_factors(path),
      correlation = nlme::corSymm(form = ~ as.integer(visit) | subject),
      weights = nlme::varIdent(form = ~ 1 | visit), na.action = na.omit
    ))
  })
}

test_mmrm <- function(path) {
  timed("mmrm", function() {
    fit <- mmrm::mmrm(
      y ~ arm * visit + us(visit | subject), read_factors(path),
      method = "Kenward-Roger", vcov = "Kenward-Roger-Linear"
    )
    names <- names(coef(fit))
    test <- mmrm::df_md(fit, diag(length(names))[grepl(":", names), ])
    c(test$f_stat, test$denom_df)
  })
}

loop_survreg <- function(count) {
  count <- as.integer(count)
  set.seed(1)
  loadNamespace("survival")
  squared_error <- function() {
    trial <- list(y = rt(40, 3) / sqrt(3), group = gl(4, 10))
    fit <- survival::survreg(
      survival::Surv(y) ~ 0 + group, trial,
      dist = "t", parms = 3
    )
    mean(coef(fit)^2)
  }
  time <- system.time(errors <- replicate(count, squared_error()))
  c(time[["elapsed"]] / count, mean(errors), sd(errors) / sqrt(count))
}

arguments <- commandArgs(trailingOnly = TRUE)
task <- switch(arguments[1],
  lm = fit_lm,
  survreg = fit_survreg,
  fread = read_only,
  fixest = fit_fixest,
  kenward_roger = test_kenward_roger,
  lmer = fit_lmer,
  gls = fit_gls,
  mmrm = test_mmrm,
  study = loop_survreg
)
cat(sprintf("%.15g", task(arguments[2])), "\n")
