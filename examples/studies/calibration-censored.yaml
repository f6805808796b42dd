# As calibration.yaml, with the largest value of each treatment censored.
# mml takes censoring only in one-way and full factorial layouts, so it fails in the others.
censoring: {largest: 1}
estimators: [ls, em-ml, mml]
tests: {draws: 19}
replications: 2000
vary:
  design:
    - {name: one-way, treatments: 4, replicates: 6}
    - {name: rbd, treatments: 8, blocks: 4}
    - {name: rbd, treatments: 20, blocks: 3}
    - {name: lsd, size: 5}
    - {name: graeco-latin, size: 7}
    - {name: crossover, treatments: 2, subjects: 16}
    - {name: cell-means, levels: [3, 3], replicates: 4, interactions: all}
  errors: [normal, {name: lts, p: 2}, {name: skew-normal, lambda: 3}]
