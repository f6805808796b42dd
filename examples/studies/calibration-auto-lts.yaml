# As calibration.yaml, with the LTS shape estimated from each sample.
distribution: {name: lts, p: auto}
missing: 1
estimators: [ls, em-ml, mml]
tests: {draws: 19}
replications: 2000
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
  errors: [normal, {name: lts, p: 2.5}]
