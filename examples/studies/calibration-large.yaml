# Layouts just past 500 values and 20 values a parameter, where the approximate test becomes the default.
missing: 1
estimators: [ls, em-ml, mml]
replications: 4000
vary:
  design:
    - {name: one-way, treatments: 4, replicates: 130}
    - {name: one-way, treatments: 26, replicates: 21}
    - {name: rbd, treatments: 41, blocks: 41}
  errors: [normal, {name: lts, p: 2}, {name: skew-normal, lambda: 1}, {name: skew-normal, lambda: 5}]
