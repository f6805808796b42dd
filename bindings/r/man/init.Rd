\name{init}
\alias{init}
\alias{print.lacuna_spec}
\title{Guess the Design of a Table}
\description{
Gives a commented spec with the design and roles that the layout suggests, as the command \samp{lacuna init} does.
Check it: what the layout cannot settle is a warning.
}
\usage{
init(data)
}
\arguments{
  \item{data}{A data frame, or a data file's path.}
}
\value{
The spec's YAML text, of class \code{lacuna_spec}. Save it with \code{writeLines}, or pass it to \code{\link{analyse}}.
}
\examples{
spec <- init(PlantGrowth)
spec
analyse(PlantGrowth, spec = spec)
}
