# The calls' arguments as src/engine.cpp reads them.

new_request <- function(verb, data, spec = NULL, data_options = NULL, keys = list(), out = NULL, threads = NULL,
                        plugin_path = NULL) {
  if (verb != "init" && is.null(spec) && is_spec(data)) {
    spec <- data
    data <- NULL
  }
  keys <- merged_keys(spec, keys)
  source <- data_source(data, as.list(data_options), verb)
  if (length(source$options) > 0) keys$data <- source$options
  is_text <- is_string(spec) && grepl("\n|^[{]", spec)
  list(
    verb = verb,
    spec_text = if (is_text) as_utf8(unclass(spec)) else "",
    spec_file = if (is_text || is.list(spec)) "" else as_path(spec),
    keys = if (length(keys) > 0) to_json(keys) else "{}",
    table = as.list(source$table),
    data_file = as_path(source$file),
    out = as_path(out),
    threads = as_threads(threads),
    plugin_path = as_utf8(path.expand(as.character(plugin_path))),
    is_live = interactive() || isatty(stderr()),
    diagnostics = FALSE, resume = FALSE, save_replications = FALSE, timing = FALSE
  )
}

merged_keys <- function(spec, keys) {
  if (length(keys) > 0 && !is_named(keys)) {
    reject("an argument has no name.\nName each after its key in the spec, as in response = \"yield\".")
  }
  keys <- Filter(Negate(is.null), keys)
  if (is.list(spec)) c(spec[setdiff(names(spec), names(keys))], keys) else keys
}

# A table, or a file, and the options of the spec's `data` key.
data_source <- function(data, options, verb) {
  if (is.data.frame(data)) return(list(table = to_columns(data), options = options))
  if (is.null(data) || (is.list(data) && is_string(data[["file"]]))) return(list(options = c(data, options)))
  if (!is_string(data)) reject("data is a ", class(data)[1], ".\nGive a data frame or a file's path.")
  if (verb != "simulate") return(list(file = data, options = options))
  list(options = c(list(file = normalizePath(data, mustWork = FALSE)), options))
}

run_request <- function(request, progress) {
  show <- function(text) if (nzchar(text) && progress) cat(text, file = stderr())
  job <- .Call(start_job, request)
  tryCatch(
    while (!is.null(bar <- .Call(wait_for_job, job))) show(bar),
    finally = show(.Call(stop_job, job))
  )
  outcome <- .Call(take_outcome, job)
  if (!is.null(outcome$status)) fail(outcome$status, outcome$error)
  signal_remarks(outcome)
  outcome
}

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x) && nzchar(x)

is_named <- function(x) !is.null(names(x)) && all(nzchar(names(x)))

is_spec <- function(x) inherits(x, "lacuna_spec") || (is_string(x) && grepl("[.]ya?ml$", x))

as_path <- function(path) {
  if (is.null(path)) return("")
  if (!is_string(path)) reject(deparse1(substitute(path)), " must be one path.")
  as_utf8(path.expand(path))
}

as_flag <- function(flag) {
  if (!isTRUE(flag) && !isFALSE(flag)) reject(deparse1(substitute(flag)), " must be TRUE or FALSE.")
  flag
}

as_threads <- function(threads) {
  if (is.null(threads)) return(0L)
  if (!is.numeric(threads) || !isTRUE(threads %in% 1:1024)) reject("threads must be a whole number from 1 to 1024.")
  as.integer(threads)
}

# The engine reads every scalar as text. A vector of length 1 is a scalar, unless it is in a list() or an I().
to_json <- function(x) {
  if (inherits(x, "formula")) return(quote_json(deparse1(x[[length(x)]], backtick = TRUE)))
  if (is.matrix(x)) x <- lapply(seq_len(nrow(x)), function(row) as.list(unname(x[row, ])))
  if (!is.list(x) && !is.atomic(x)) reject("an argument is a ", class(x)[1], ".\nGive text, numbers or a list.")
  if (is.list(x)) x <- Filter(Negate(is.null), x)
  items <- if (is.list(x)) vapply(x, to_json, "") else quote_json(spell(x))
  if (any(nzchar(names(x)))) return(json_map(x, items))
  if (is_scalar(x)) items else paste0("[", toString(items), "]")
}

is_scalar <- function(x) is.atomic(x) && length(x) == 1 && !inherits(x, "AsIs")

json_map <- function(x, items) {
  if (!is_named(x)) reject("only some items of ", deparse1(x), " have names.\nName all, as in list(name = \"rbd\").")
  paste0("{", paste0(quote_json(names(x)), ": ", items, collapse = ", "), "}")
}

quote_json <- function(text) {
  text <- gsub("([\"\\\\])", "\\\\\\1", as_utf8(text))
  for (code in 1:31) text <- gsub(intToUtf8(code), sprintf("\\u%04x", code), text, fixed = TRUE)
  sprintf("\"%s\"", text)
}

# The fewest digits that give the number back, so that control = 0.1 finds the level 0.1.
spell <- function(x) {
  if (!is.numeric(x)) return(ifelse(is.na(x), "NA", as.character(x)))
  x <- as.double(x)
  text <- sprintf("%.15g", x)
  for (digits in 16:17) {
    inexact <- which(is.finite(x))
    inexact <- inexact[as.double(text[inexact]) != x[inexact]]
    text[inexact] <- sprintf("%.*g", digits, x[inexact])
  }
  text
}
