# What do the robust estimators gain when a tenth of the errors are four times as large, and what do they cost?
design: {name: rbd, treatments: 4, blocks: 8}
errors: {name: normal, outliers: {fraction: 0.1, scale: 4}}
distribution: {name: lts, p: 2.5}
missing: 2
estimators: [ls, em-ml, mml]
tests: {draws: 19}
replications: 2000
vary:
  errors.outliers.fraction: [0, 0.05, 0.1, 0.2]
  effects: [[0, 0, 0, 0], [0, 0, 0, 1.5]]
