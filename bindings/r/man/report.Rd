\name{report}
\alias{report}
\title{Write the Report as a Page}
\description{
Writes the finding, plots, tables and a methods paragraph as one HTML file, which uses no network or script.
The file appears whole or not at all.
}
\usage{
report(x, file = "report.html")
}
\arguments{
  \item{x}{The result of \code{\link{analyse}} or \code{\link{simulate}}.}
  \item{file}{Where the page goes. A file of that name is replaced.}
}
\value{\code{file}, invisibly.}
\examples{
fit <- analyse(PlantGrowth, response = "weight",
               design = list(name = "one-way", treatment = "group"))
page <- report(fit, tempfile(fileext = ".html"))
if (interactive()) browseURL(page)
}
