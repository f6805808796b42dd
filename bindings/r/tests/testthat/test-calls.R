test_that("a split plot with lost plots has the estimates of lme", {
  fit <- analyse(oats, response = "yield", design = split_plot)
  known <- transform(na.omit(oats), main = interaction(block, variety))
  expected <- nlme::lme(yield ~ block + variety * nitrogen, known, ~ 1 | main)
  expect_equal(fit$variance_components$variance, as.numeric(nlme::VarCorr(expected)[, 1]), tolerance = 1e-4)
  expect_equal(fitted(fit)[rownames(known)], c(fitted(expected)), tolerance = 1e-5, ignore_attr = TRUE)
  page <- report(fit, tempfile(fileext = ".html"))
  expect_match(readLines(page), "Marvellous", all = FALSE)
})

test_that("each table is the CSV file of its name", {
  out <- tempfile()
  fit <- analyse(oats, response = "yield", design = split_plot, out = out)
  files <- Sys.glob(file.path(out, "*.csv"))
  expect_gt(length(files), 5)
  for (file in files) {
    table <- fit[[chartr("-", "_", sub("[.]csv$", "", basename(file)))]]
    written <- read.csv(file, fileEncoding = "UTF-8-BOM", na.strings = "", check.names = FALSE,
                        colClasses = unname(vapply(table, class, "")))
    expect_equal(table, written, info = file)
  }
})

test_that("arguments replace the keys of a spec file, whose data lies beside it", {
  dir.create(folder <- tempfile())
  write.csv(manured, file.path(folder, "trial.csv"), row.names = FALSE)
  spec <- file.path(folder, "trial.yaml")
  writeLines(c("data: trial.csv", "response: yield", "design: {name: rbd, treatment: variety, block: block}"), spec)
  expected <- drop1(lm(yield ~ block + variety, manured), test = "F")["variety", "Pr(>F)"]
  for (fit in list(analyse(spec = spec), analyse(spec), analyse(manured, spec = spec))) {
    expect_equal(anova(fit)["variety", "Pr(>F)"], expected)
  }
  fit <- analyse(spec = spec, estimators = list(list(name = "em-ml", max_iterations = 50, label = "my_ml")))
  expect_equal(fit$fits$estimator, "my_ml")
})

test_that("formulas, named vectors and data options become the spec's keys", {
  fit <- analyse(
    oats, response = ~ yield, design = list(name = "general", treatments = ~ variety, blocks = ~ block),
    data_options = list(where = list(nitrogen = "0.4cwt")),
    comparisons = list(contrasts = list(list(label = "odd", weights = c(Victory = 1 / 3, Marvellous = -1 / 3))))
  ) |> suppressMessages()
  slopes <- coef(lm(yield ~ 0 + variety + block, manured))
  expect_equal(fit$contrasts$estimate, unname(slopes["varietyVictory"] - slopes["varietyMarvellous"]) / 3)
  expect_equal(unname(is.na(fitted(fit))), oats$nitrogen != "0.4cwt")
})

test_that("init gives a spec that analyse takes", {
  spec <- suppressWarnings(init(PlantGrowth))
  expect_output(print(spec), "one-way")
  expect_equal(anova(analyse(PlantGrowth, spec = spec))[["F value"]], anova(lm(weight ~ group, PlantGrowth))[1, 4])
})

test_that("errors have the command's messages, and classes", {
  plants <- transform(PlantGrowth, weight = replace(weight, 16, "9.7S"), constant = 1)
  expect_error(analyse(plants, response = "weight", design = one_way), "16.*9.7S", class = "lacuna_input_error")
  expect_error(analyse(plants, response = "constant", design = one_way), class = "lacuna_unanalysable_error")
  expect_error(analyse(plants, respons = "weight"), "argument respons.*Did you mean \"response\"")
  expect_error(analyse(plants, "weight"), "has no name", class = "lacuna_input_error")
  for (response in c(~ log(weight), weight ~ group)) {
    expect_error(analyse(PlantGrowth, response = response, design = one_way), "only name columns")
  }
  expect_error(analyse(plants, threads = 0), "threads", class = "lacuna_input_error")
  expect_error(analyse(plants, spec = "absent.yaml"), "absent.yaml", class = "lacuna_input_error")
  expect_error(analyse(matrix(1:4, 2)), "data is a matrix", class = "lacuna_input_error")
  expect_error(small_study(resume = TRUE), "need a folder", class = "lacuna_input_error")
})

test_that("a failed response is a warning, and the others are returned", {
  plants <- transform(PlantGrowth, constant = 1)
  expect_warning(fit <- analyse(plants, response = c("constant", "weight"), design = one_way), "constant",
                 class = "lacuna_warning")
  expect_equal(unique(fit$means$response), "weight")
})

test_that("a study has the power of the noncentral F, on any threads and on a layout of one's own", {
  effects <- c(0, 0, 0, 2)
  power <- pf(qf(0.95, 3, 6), 3, 6, ncp = 3 * sum((effects - mean(effects))^2), lower.tail = FALSE)
  study <- small_study(effects = effects, threads = 2)
  own <- simulate(expand.grid(variety = letters[1:4], block = 1:3), design = blocks, effects = effects,
                  estimators = "ls", replications = 400)
  for (found in list(study$study, own$study)) {
    with(subset(found, figure == "rejection.rate"), expect_lt(abs(value - power), 4 * se))
  }
  expect_identical(study$json, small_study(effects = effects, threads = 1)$json)
  expect_output(print(study), "The power is")
})

test_that("an interrupt stops a study, which saves its work", {
  out <- tempfile()
  checkpoint <- file.path(out, "checkpoint.json")
  system(sprintf("(until [ -e '%s' ]; do sleep 0.1; done; kill -INT %d)", checkpoint, Sys.getpid()), wait = FALSE)
  expect_equal(tryCatch(small_study(replications = 1e8, out = out), interrupt = function(e) "stopped"), "stopped")
  expect_match(readLines(checkpoint), "\"finished\": ?false", all = FALSE)
})

test_that("forked workers can use the engine after their parent has", {
  expected <- small_study(threads = 2)$json
  found <- parallel::mclapply(1:2, function(i) small_study(threads = 2)$json, mc.cores = 2)
  expect_identical(found, list(expected, expected))
})

test_that("simulate still serves the models of stats", {
  model <- lm(weight ~ group, PlantGrowth)
  expect_equal(simulate(model, 2, seed = 1), stats::simulate(model, 2, seed = 1))
})
