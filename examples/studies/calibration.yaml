# Size and coverage when the assumed distribution is true and the draws follow it, behind docs/calibration.md.
# A Monte Carlo test has nearly the same size with 19 as with 1,999.
missing: 1
estimators: [ls, em-ml, mml]
tests: {draws-from: distribution, draws: 19}
replications: 2000
scenarios:
  - label: one variance
    vary:
      design:
        - &one-way {name: one-way, treatments: 4, replicates: 6}
        - &blocks {name: rbd, treatments: 8, blocks: 4}
        - {name: rbd, treatments: 20, blocks: 3}
        - {name: rbd, treatments: 30, blocks: 2}
        - {name: lsd, size: 5}
        - {name: graeco-latin, size: 5}
        - {name: crossover, treatments: 2, subjects: 16}
        - {name: factorial, levels: [3, 3], replicates: 4}
      errors: &tails-and-skew [&tails {name: lts, p: 2}, {name: skew-normal, lambda: 5}]
  - label: no draws
    tests: {draws-from: distribution, draws: 0}
    vary:
      design: [{name: one-way, treatments: 4, replicates: 130}, {name: one-way, treatments: 26, replicates: 21}]
      errors: *tails-and-skew
  - label: estimated skew
    design: *one-way
    distribution: {name: skew-normal, lambda: auto}
    estimators: [em-ml, mml]
    tests: {draws-from: distribution, draws: 39}
    vary: {errors: [normal, {name: skew-normal, lambda: 3}]}
  - label: estimated tails
    design: *one-way
    distribution: {name: lts, p: auto}
    estimators: [em-ml, mml]
    vary: {errors: [normal, {name: lts, p: 2.5}]}
  - label: largest censored
    missing: 0
    censoring: {largest: 1}
    estimators: [em-ml]
    vary: {design: [*one-way, *blocks], errors: [normal, *tails]}
  - label: detection limits
    missing: 0
    estimators: [em-ml]
    vary:
      design: [*one-way, *blocks]
      errors: [normal, *tails]
      censoring: [{below: -0.6}, {below: [-1, -0.3]}]
  - label: heavy censoring
    design: *one-way
    missing: 0
    censoring: {below: 0}
    estimators: [em-ml]

  - label: split plot
    design: &split {name: split-plot, main-levels: 3, sub-levels: 4, blocks: 4}
    components: {block:main: 1}
    missing: 2
    vary: {term: [main, sub], errors: *tails-and-skew}
  - label: strip plot
    design: &strip {name: strip-plot, horizontal-levels: 3, vertical-levels: 4, blocks: 4}
    components: {block:horizontal: 1, block:vertical: 1}
    missing: 2
    errors: *tails
  - label: sites
    design: &sites {name: multi-environment, treatments: 6, environments: 4, blocks: 2}
    components: {environment:block: 0.5, environment:treatment: 0.5}
    missing: 2
    errors: *tails
  - label: random blocks
    design: {name: rbd, treatments: 4, blocks: 6}
    random: block
    components: {block: 1}
    missing: 4
    errors: *tails
  - label: split plot with a limit
    design: *split
    components: {block:main: 1}
    censoring: {below: -0.9}
    estimators: [em-ml]
    replications: 1000
    vary: {term: [main, sub]}
  - label: normal strata
    design: *split
    components: {block:main: 1}
    missing: 2
    estimators: [ls]
    tests: {draws-from: distribution, draws: 0}
    vary: {term: [main, sub]}
  - {label: normal strata, design: *strip, components: {block:horizontal: 1, block:vertical: 1}, missing: 2,
     estimators: [ls], tests: {draws-from: distribution, draws: 0}}
  - {label: normal strata, design: *sites, components: {environment:block: 0.5, environment:treatment: 0.5}, missing: 2,
     estimators: [ls], tests: {draws-from: distribution, draws: 0}}
  - {label: a component near 0, design: *split, components: {block:main: 0.05}, missing: 2, estimators: [ls],
     tests: {draws-from: distribution, draws: 0}}

  - label: unequal variances
    design: &unequal {name: one-way, treatments: 4, replicates: [4, 8, 12, 16]}
    missing: 0
    scales: [4, 2, 1, 1]
    variances: treatment
    vary: {errors: *tails-and-skew}
  - label: unequal variances in blocks
    design: &wide-blocks {name: rbd, treatments: 4, blocks: 8}
    scales: [4, 2, 1, 1]
    variances: treatment
    errors: *tails
    replications: 1000
  - {label: normal unequal variances, missing: 0, scales: [4, 2, 1, 1], variances: treatment, estimators: [ls],
     tests: {draws-from: distribution, draws: 0}, vary: {design: [*unequal, *wide-blocks]}}
  - label: visits
    design: {name: split-plot, main-levels: 2, sub-levels: 4, blocks: 12, in-blocks: false}
    missing: 0
    visits: {subject: plot, time: sub, correlation: 0.7, dropout: 0.12}
    estimators: [ls]
    tests: {draws-from: distribution, draws: 0}
    vary:
      term: [main, main:sub]
      repeated:
        - {subject: plot, time: sub, covariance: unstructured}
        - {subject: plot, time: sub, covariance: ar1}
  - {label: variances ignored, design: *unequal, missing: 0, scales: [4, 2, 1, 1], estimators: [ls], tests: {draws-from: distribution, draws: auto}}
  - label: variances equal
    missing: 0
    estimators: [ls]
    tests: {draws-from: distribution, draws: auto}
    vary: {design: [*one-way, {name: rbd, treatments: 20, blocks: 3}, {name: rbd, treatments: 6, blocks: 8}]}
