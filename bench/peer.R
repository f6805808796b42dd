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
  study = loop_survreg
)
cat(sprintf("%.15g", task(arguments[2])), "\n")
