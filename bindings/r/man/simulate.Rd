\name{simulate}
\alias{simulate}
\alias{print.lacuna_study}
\alias{plot.lacuna_study}
\title{Compare Estimators or Plan an Experiment by Simulation}
\description{
Runs a study, with the numbers of the command \samp{lacuna simulate}. An interrupt stops it.
Given a fitted model, the function calls \code{stats::\link[stats]{simulate}}, which it masks.
}
\usage{
simulate(data = NULL, ..., spec = NULL, data_options = NULL, out = NULL,
         resume = FALSE, save_replications = FALSE, timing = FALSE,
         threads = NULL, plugin_path = NULL, progress = TRUE)

\method{plot}{lacuna_study}(x, figure = "rejection.rate", ...)
}
\arguments{
  \item{data}{Your own layout, as a data frame or a file's path, in place of a generated one.}
  \item{\dots}{The study's keys, with \code{_} for \code{-}: \code{design}, \code{errors}, \code{effects},
    \code{missing}, \code{estimators}, \code{replications}, \code{vary}, \code{power} and the others of Lacuna's
    \file{docs/studies.md}. For \code{plot}, graphical parameters.}
  \item{spec, data_options, threads, plugin_path, progress}{As for \code{\link{analyse}}.}
  \item{out}{A folder for the results, and for a checkpoint as the work goes.}
  \item{resume}{Whether to continue from the checkpoint in \code{out}.}
  \item{save_replications}{Whether to write \file{replications.csv} to \code{out}.}
  \item{timing}{Whether to report each estimator's time for a fit.}
  \item{x}{A study.}
  \item{figure}{A value of \code{x$study$figure}.}
}
\value{
A list of class \code{lacuna_study}. Its data frame \code{study} has a row for each scenario, estimator and figure.
It also holds \code{warnings}, and the JSON document as text in \code{json}.
}
\examples{
study <- simulate(design = list(name = "rbd", treatments = 4, blocks = 3),
                  effects = c(0, 0, 0, 2), missing = 1, replications = 200,
                  estimators = "ls", vary = list(design.blocks = c(3, 5, 8)))
subset(study$study, figure == "rejection.rate")
plot(study)
}
