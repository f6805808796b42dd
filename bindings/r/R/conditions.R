# `status` is the command's exit status.
fail <- function(status, message) {
  kind <- switch(status, NULL, "lacuna_input_error", "lacuna_unanalysable_error", "lacuna_plugin_error")
  stop(errorCondition(message, status = status, class = c(kind, "lacuna_error")))
}

reject <- function(...) fail(2, paste0(...))

signal_remarks <- function(outcome) {
  for (text in outcome$notes) {
    note <- list(message = paste0("note: ", text, "\n"), call = NULL)
    message(structure(note, class = c("lacuna_note", "message", "condition")))
  }
  for (text in outcome$warnings) warning(warningCondition(text, class = "lacuna_warning"))
}
