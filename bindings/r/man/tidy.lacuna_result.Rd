\name{tidy.lacuna_result}
\alias{tidy.lacuna_result}
\alias{glance.lacuna_fit}
\alias{recover_data.lacuna_fit}
\alias{emm_basis.lacuna_fit}
\title{Results in broom and emmeans}
\description{
\code{tidy(x, table = "tests")} gives any table of a result with the column names of \pkg{broom}, and \code{glance(x)}
gives the table \code{fits}.

\code{emmeans(x, ~ variety)} works on the fixed treatment factors, with the fit's covariance, degrees of freedom and
transform. Means are averaged over blocks with equal weights, at the covariates' means. Pass \code{fit} as for the other
\link[=lacuna_fit]{methods}. The intervals and tests of \pkg{emmeans} are always t ones, never Monte Carlo.
}
\examples{
fit <- analyse(warpbreaks, response = "breaks", transform = "log",
               design = list(name = "factorial", factors = c("wool", "tension")))
if (requireNamespace("generics")) {
  print(generics::tidy(fit, "means"))
  print(generics::glance(fit))
}
if (requireNamespace("emmeans")) {
  emmeans::emmeans(fit, pairwise ~ tension | wool, type = "response")
}
}
