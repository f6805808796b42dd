design: {name: one-way, treatments: 3, replicates: 6}
errors: {name: lts, p: 2, outliers: {fraction: 0.1, scale: 4}}
effects: [0, 0, 1]
missing: 1
fill: em-ml
censoring: {smallest: [1, 0, 0]}
estimators: [ls, em-ml]
tests: {draws: 19}
replications: 100
vary: {errors.p: [2, 5]}
