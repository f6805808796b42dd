one_way <- list(name = "one-way", treatment = "group")
blocks <- list(name = "rbd", treatment = "variety", block = "block")
split_plot <- list(name = "split-plot", block = "block", main = "variety", sub = "nitrogen")

# Yates's oats, with three plots lost.
oats <- setNames(MASS::oats, c("block", "variety", "nitrogen", "yield"))
oats$yield[c(5, 23, 60)] <- NA
manured <- oats[oats$nitrogen == "0.4cwt", ]

small_study <- function(..., replications = 400) {
  simulate(design = list(name = "rbd", treatments = 4, blocks = 3), estimators = "ls", replications = replications, ...)
}
