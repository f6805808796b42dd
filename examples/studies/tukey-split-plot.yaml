# A third party's estimator against em-ml and mml, on the subplot factor of a split plot with wild and lost plots.
# Build plugins/examples first, and pass its folder with --plugin-path.
design: {name: split-plot, main-levels: 3, sub-levels: 4, blocks: 5}
components: {block:main: 1}
term: sub
errors: {name: normal, outliers: {fraction: 0.1, scale: 4}}
distribution: {name: lts, p: 2.5}
missing: 2
estimators: [ls, em-ml, mml, tukey]
tests: {draws: 19}
replications: 1000
vary:
  errors.outliers.fraction: [0, 0.1, 0.2]
  effects: [[0, 0, 0, 0], [0, 0, 0, 1.5]]
