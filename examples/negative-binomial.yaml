# Weeds grow in patches, so their counts vary far more than Poisson counts do. The numbers are made up.
data: data/weeds.csv
response: weeds
design: {name: split-plot, block: block, main: tillage, sub: herbicide}
distribution: negative-binomial
