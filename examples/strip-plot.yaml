# A simulated strip plot: in each block, strips of tillage cross strips of harvest date. One plot is lost.
data: data/strip-plot.csv
response: yield
design: {name: strip-plot, block: block, horizontal: tillage, vertical: harvest}
