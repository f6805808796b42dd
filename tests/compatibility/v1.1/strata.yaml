data: {file: data.csv, where: {a: [A1, A2]}, fill-down: [b]}
response: y
transform: sqrt
covariates: [x]
design: {name: split-plot, block: b, main: a, sub: s}
distribution: {name: lts, p: 3}
estimators: [ls, em-ml]
tests: {df: kenward-roger, draws: 19}
intervals: auto
comparisons: {within: s, trend: s, contrasts: [{label: c, term: s, weights: {0: 1, 10: -1/2, 20: -1/2}}]}
