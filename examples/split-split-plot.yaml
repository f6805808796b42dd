# A simulated split-split plot, with plots of three sizes. None is lost, so each size has its classical error line.
data: data/split-split-plot.csv
response: yield
design: {name: split-plot, block: block, main: tillage, sub: nitrogen, sub-sub: variety}
