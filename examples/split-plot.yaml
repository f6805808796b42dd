# A simulated split plot: irrigation on main plots in four blocks, and varieties on subplots. Two subplots are lost.
data: data/split-plot.csv
response: yield
design: {name: split-plot, block: block, main: irrigation, sub: variety}
