analyse <- function(data = NULL, ..., response = NULL, spec = NULL, data_options = NULL, out = NULL,
                    diagnostics = TRUE, threads = NULL, plugin_path = NULL, progress = TRUE) {
  typed <- substitute(response)
  if (is_surv_call(typed)) response <- eval(typed, if (is.data.frame(data)) data, parent.frame())
  if (inherits(response, "formula") && length(response) == 2 && is_surv_call(response[[2]])) {
    typed <- response[[2]]
    response <- eval(typed, if (is.data.frame(data)) data, environment(response))
  }
  if (inherits(response, "Surv")) {
    name <- deparse1(typed)
    data <- with_column(data, name, response)
    response <- name
  } else if (inherits(response, "formula")) {
    response <- response_names(response)
  }

  request <- new_request("analyse", data, spec, data_options, list(response = response, ...), out, threads, plugin_path)
  request$diagnostics <- as_flag(diagnostics)
  outcome <- run_request(request, as_flag(progress))
  details <- outcome[c("findings", "models", "transform", "percent")]
  if (is.data.frame(data)) details$row_names <- attr(data, "row.names")
  new_result(outcome, "lacuna_fit", details)
}

simulate <- function(data = NULL, ..., spec = NULL, data_options = NULL, out = NULL, resume = FALSE,
                     save_replications = FALSE, timing = FALSE, threads = NULL, plugin_path = NULL, progress = TRUE) {
  # This function masks stats::simulate, whose calls must go on working.
  if (is.null(data) && "object" %in% ...names()) return(stats::simulate(...))
  if (is.object(data) && !is.data.frame(data) && !is.character(data)) return(stats::simulate(data, ...))

  request <- new_request("simulate", data, spec, data_options, list(...), out, threads, plugin_path)
  request$resume <- as_flag(resume)
  request$save_replications <- as_flag(save_replications)
  request$timing <- as_flag(timing)
  new_result(run_request(request, as_flag(progress)), "lacuna_study")
}

init <- function(data) {
  if (!is.data.frame(data) && !is_string(data)) reject("data must be a data frame or a file's path.")
  structure(run_request(new_request("init", data), progress = FALSE)$text, class = "lacuna_spec")
}

report <- function(x, file = "report.html") {
  if (!inherits(x, "lacuna_result")) reject("x must be the result of analyse() or simulate().")
  if (!is_string(file)) reject("file must be one path.")
  target <- normalizePath(file, mustWork = FALSE)
  if (!dir.exists(dirname(target))) reject("the folder of ", file, " does not exist.\nCreate it first.")
  draft <- tempfile(".draft-", dirname(target))
  on.exit(unlink(draft))
  page <- charToRaw(attr(x, "details")$html)
  writeBin(page, draft)
  if (file.exists(target)) Sys.chmod(draft, file.mode(target), use_umask = FALSE)
  if (file.size(draft) != length(page) || !file.rename(draft, target)) fail(1, paste(file, "could not be written."))
  invisible(file)
}

new_result <- function(outcome, class, details = list()) {
  tables <- lapply(outcome$tables, list2DF)
  names(tables) <- chartr("-", "_", names(tables))
  structure(
    c(tables, outcome[c("warnings", "notes", "json")]),
    details = c(details, outcome[c("text", "html")]),
    class = c(class, "lacuna_result")
  )
}
