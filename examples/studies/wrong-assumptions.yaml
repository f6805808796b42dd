# Each default analysis under errors that it does not assume. docs/calibration.md has the figures.
replications: 1000
missing: 2
tests: {draws: 19}
scenarios:
  - label: least squares
    distribution: normal
    tests: {draws: auto}
    vary:
      design: &designs
        - &one-way {name: one-way, treatments: 4, replicates: [4, 6, 10, 16]}
        - {name: rbd, treatments: 8, blocks: 4}
        - {name: factorial, levels: [3, 3], blocks: 4}
      errors: &truths
        - normal
        - {name: normal, outliers: {fraction: 0.1, scale: 5}}
        - {name: normal, log-normal: true}
        - {name: skew-normal, lambda: -5}
  - label: robust
    estimators: [em-ml, mml]
    vary:
      distribution: [{name: lts, p: 2}, &skew {name: skew-normal, lambda: 5}]
      design: *designs
      errors: *truths
  - label: estimated skew
    design: *one-way
    distribution: {name: skew-normal, lambda: auto}
    estimators: [em-ml]
    vary: {errors: *truths}
  - label: detection limit
    design: *one-way
    censoring: {below: -0.5}
    distribution: normal
    estimators: [em-ml]
    vary: {errors: *truths}
  - label: split plot
    design: &split {name: split-plot, main-levels: 3, sub-levels: 4, blocks: 4}
    components: {block:main: 1}
    distribution: *skew
    estimators: [em-ml]
    vary: {term: [main, sub], errors: *truths}
  - label: main plots with little variance
    design: *split
    components: {block:main: 0.03}
    distribution: normal
    tests: {draws: 0}
    vary: {errors: *truths}
  - label: variances
    design: *one-way
    variances: treatment
    distribution: normal
    tests: {draws: 0}
    vary: {errors: *truths}
  - label: means in a split plot, under the true skew
    design: *split
    components: {block:main: 1}
    term: sub
    errors: *skew
    estimators: [ls, em-ml]
    tests: {draws: 99}
    replications: 300
