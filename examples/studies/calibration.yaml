# Test size and interval coverage for every design, distribution and estimator, with the shape known.
missing: 1
estimators: [ls, em-ml, mml]
tests: {draws: 19}   # a Monte Carlo test has the same size with 19 draws as with 1,999
replications: 4000
vary:
  design:
    - {name: one-way, treatments: 4, replicates: 6}
    - {name: rbd, treatments: 8, blocks: 4}
    - {name: rbd, treatments: 20, blocks: 3}
    - {name: rbd, treatments: 30, blocks: 2}
    - {name: lsd, size: 5}
    - {name: graeco-latin, size: 5}
    - {name: crossover, treatments: 2, subjects: 16}
    - {name: cell-means, levels: [3, 3], replicates: 4, interactions: all}
  errors: [normal, {name: lts, p: 2}, {name: skew-normal, lambda: 1}, {name: skew-normal, lambda: 5}]
