# Size and coverage with random slopes, structured covariances and a field. docs/calibration.md has the figures.
replications: 2000
scenarios:
  - label: slopes
    data: ../data/growth-curves.csv
    design: {name: one-way, treatment: diet}
    covariates: [day]
    random: (day | rat)
    slopes: {unit: rat, number: day, variances: [4, 0.02], correlation: 0.4}
    missing: 8
  - label: slopes, long tails
    data: ../data/growth-curves.csv
    design: {name: one-way, treatment: diet}
    covariates: [day]
    random: (day | rat)
    slopes: {unit: rat, number: day, variances: [4, 0.02], correlation: 0.4}
    missing: 8
    errors: {name: lts, p: 2}
    estimators: [ls, em-ml, mml]
    tests: {draws: 19}
    replications: 1000
  - label: toeplitz
    design: {name: split-plot, main-levels: 2, sub-levels: 4, blocks: 12, in-blocks: false}
    repeated: {subject: plot, time: sub, covariance: {name: toeplitz, heterogeneous: true}}
    visits: {correlation: {name: toeplitz, parameters: [0.7, 0.6, 0.4]}, dropout: 0.1}
    scales: {sub: [1, 1.2, 1.4, 1.6]}
  - label: sandwich, wrong structure
    design: {name: split-plot, main-levels: 2, sub-levels: 4, blocks: 12, in-blocks: false}
    repeated: {subject: plot, time: sub, covariance: compound-symmetry}
    visits: {correlation: {name: toeplitz, parameters: [0.7, 0.6, 0.4]}, dropout: 0.1}
    scales: {sub: [1, 1.2, 1.4, 1.6]}
    tests: {df: sandwich}
  - label: field
    data: ../data/field.csv
    design: {name: rbd, treatment: variety, block: rep}
    spatial: {row: row, column: column}
    field: {variance: 4, rho: [0.6, 0.8]}
    missing: 3
  - label: field that is not there
    data: ../data/field.csv
    design: {name: rbd, treatment: variety, block: rep}
    spatial: {row: row, column: column}
    field: {variance: 0, rho: [0.6, 0.8]}
    missing: 3
