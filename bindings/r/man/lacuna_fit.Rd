\name{lacuna_fit}
\alias{lacuna_fit}
\alias{print.lacuna_fit}
\alias{summary.lacuna_result}
\alias{print.lacuna_summary}
\alias{anova.lacuna_fit}
\alias{fitted.lacuna_fit}
\alias{residuals.lacuna_fit}
\alias{logLik.lacuna_fit}
\alias{nobs.lacuna_fit}
\alias{sigma.lacuna_fit}
\alias{plot.lacuna_fit}
\title{Methods for an Analysis}
\description{
\code{print} gives the finding in words, and \code{summary} the whole text report. The others describe one fit.
}
\usage{
\method{print}{lacuna_fit}(x, ...)
\method{summary}{lacuna_result}(object, ...)
\method{anova}{lacuna_fit}(object, ..., fit = NULL)
\method{fitted}{lacuna_fit}(object, ..., fit = NULL)
\method{residuals}{lacuna_fit}(object, ..., fit = NULL)
\method{logLik}{lacuna_fit}(object, ..., REML = FALSE, fit = NULL)
\method{nobs}{lacuna_fit}(object, ..., fit = NULL)
\method{sigma}{lacuna_fit}(object, ..., fit = NULL)
\method{plot}{lacuna_fit}(x, which = c("means", "residuals", "qq"), term = NULL, fit = NULL, ...)
}
\arguments{
  \item{x, object}{The result of \code{\link{analyse}}.}
  \item{fit}{A row number of \code{object$fits}, or an estimator's label. By default, the fit that the report leads
    with. It must be given if there are several responses.}
  \item{REML}{Whether to give the restricted log likelihood of a mixed model.}
  \item{which}{Adjusted means with intervals and letters; residuals against fitted values; or a Q-Q plot with a
    simulated envelope.}
  \item{term}{The term whose means are drawn; by default the first.}
  \item{\dots}{For \code{plot}, graphical parameters.}
}
\value{
\code{anova} gives the table of tests. Where it has \code{Pr(Monte Carlo)}, the report leads with that.

\code{fitted} and \code{residuals} give a value for each row of the data frame, on the analysed scale, with predicted
random effects included. A lost or censored row has a fitted value and no residual, and a row that was left out has
neither. For a data file, they are named by line.

\code{logLik} gives the maximum from which \code{object$fits$aic} comes.
}
\seealso{\link{tidy.lacuna_result} for \pkg{broom} and \pkg{emmeans}.}
\examples{
fit <- analyse(PlantGrowth, response = "weight",
               design = list(name = "one-way", treatment = "group"))
fit
summary(fit)
anova(fit)
head(cbind(fitted(fit), residuals(fit)))
c(logLik(fit), AIC(fit), nobs(fit), sigma(fit))
plot(fit)
plot(fit, "qq")
}
