# Which errors fit best? Shapes are estimated, and the distributions are compared by AIC. The data are those of rbd.yaml.
data: data/barley.csv
response: yield_1932
design: {name: rbd, treatment: variety, block: location}
distribution: [normal, {name: lts, p: auto}, {name: skew-normal, lambda: auto}]
estimators: [em-ml]
