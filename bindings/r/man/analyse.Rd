\name{analyse}
\alias{analyse}
\alias{lacuna}
\title{Analyse a Designed Experiment}
\description{
Estimates lost plots, tests the treatments and gives adjusted means, with the numbers of the command \samp{lacuna run}.
}
\usage{
analyse(data = NULL, ..., response = NULL, spec = NULL, data_options = NULL,
        out = NULL, diagnostics = TRUE, threads = NULL, plugin_path = NULL,
        progress = TRUE)
}
\arguments{
  \item{data}{A data frame, or a data file's path. \code{NA} and \code{NaN} are lost values, and text such as
    \code{"<0.05"} is a censored one. A factor keeps its order of levels.}
  \item{\dots}{The spec's keys, with \code{_} for \code{-}; see below. Each replaces the key of that name in \code{spec}.}
  \item{response}{The name of a column, or several names. Also \code{Surv(time, status)}, with right, left or
    interval censoring, or the name of a column that holds one.}
  \item{spec}{A spec file's path, a spec's text such as \code{\link{init}} gives, or a list of its keys.}
  \item{data_options}{A list of the options of the spec's \code{data} key, such as \code{where} and \code{missing}.}
  \item{out}{A folder for \file{result.json}, the CSV tables and \file{report.html}.}
  \item{diagnostics}{\code{FALSE} saves the time of the residuals, their plots, the table \code{filled} and what
    \pkg{emmeans} needs.}
  \item{threads}{One for each core by default. Results do not depend on it.}
  \item{plugin_path}{Folders that are searched first for plugins.}
  \item{progress}{Whether long work shows a bar.}
}
\section{Keys}{
A map of the spec is a named list or vector, a list is an unnamed one, and a formula is text or a one-sided formula.
\describe{
  \item{\code{design}}{Its name and its roles' columns, as in \code{list(name = "rbd", treatment = "variety", block = "rep")}.
    The designs are \code{one-way}, \code{rbd}, \code{lsd}, \code{graeco-latin}, \code{crossover}, \code{cell-means},
    \code{factorial}, \code{split-plot}, \code{strip-plot}, \code{multi-environment} and \code{general}.}
  \item{\code{random}, \code{variances}, \code{repeated}}{Random terms, as in \code{~ block}; a term whose levels each
    have a variance; a list of \code{subject}, \code{time} and \code{covariance}.}
  \item{\code{covariates}, \code{transform}}{Numeric columns; \code{"log"}, \code{"log1p"}, \code{"sqrt"}, \code{"logit"}
    or \code{"arcsine"}.}
  \item{\code{distribution}}{\code{"normal"}, \code{"lts"}, \code{"skew-normal"} or \code{"skew-t"}, or a list with a
    shape, as in \code{list(name = "lts", p = "auto")}.}
  \item{\code{estimators}}{Any of \code{"ls"}, \code{"em-ml"} and \code{"mml"}.}
  \item{\code{comparisons}}{A list of \code{adjust}, \code{control}, \code{contrasts}, \code{within}, \code{trend} and
    \code{equivalence}.}
}
Lacuna's \file{docs/spec.md} has these in full, and \code{censoring}, \code{tests}, \code{intervals}, \code{imputation},
\code{confidence} and \code{seed}. Random numbers come from \code{seed}, not from \code{set.seed}.
}
\section{Conditions}{
An error has the class \code{lacuna_error}, and one of \code{lacuna_input_error}, \code{lacuna_unanalysable_error} and
\code{lacuna_plugin_error} where it applies. Its message counts the rows of \code{data} from 1. A warning has the class
\code{lacuna_warning}; if only some responses or fits fail, each failure is one. A note on how the data was read is a
message of class \code{lacuna_note}.
}
\value{
A list of class \code{lacuna_fit}, which can be saved. It holds \code{warnings}, \code{notes}, the JSON document as text
in \code{json}, and a data frame for each CSV file of \code{out}: \code{fits}, \code{tests}, \code{means},
\code{comparisons}, \code{missing}, \code{variance_components}, \code{filled} and others.
}
\seealso{\link{lacuna_fit} for the methods, \code{\link{report}}, \code{\link{init}}, and \code{vignette("lacuna")}.}
\examples{
trial <- npk
trial$yield[c(3, 17)] <- NA
fit <- analyse(trial, response = "yield",
               design = list(name = "general", treatments = ~ N + P + K, blocks = "block"))
fit
fit$means
fit$missing
}
