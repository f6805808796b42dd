# Size and coverage for counts and proportions. docs/calibration.md has the figures.
replications: 1000
missing: 2
tests: {draws: 19}
scenarios:
  - label: blocks
    design: {name: rbd, treatments: 6, blocks: 4}
    components: {block: 0.1}
    vary:
      mean: [0.7, 3, 20]
      errors: [{name: poisson, dispersion: 1}, {name: poisson, dispersion: 3}, {name: negative-binomial, k: 2}]
    distribution: poisson
  - label: blocks, negative binomial
    design: {name: rbd, treatments: 6, blocks: 4}
    components: {block: 0.1}
    errors: {name: negative-binomial, k: 2}
    vary: {mean: [0.7, 20]}
  - label: blocks, binomial
    design: {name: rbd, treatments: 6, blocks: 4}
    components: {block: 0.1}
    errors: {name: binomial, dispersion: 2}
    total: 25
    vary: {mean: [0.05, 0.5]}
  - label: split plot
    design: {name: split-plot, main-levels: 3, sub-levels: 4, blocks: 4}
    components: {"block:main": 0.25}
    errors: {name: poisson, dispersion: 2}
    replications: 600
    vary: {mean: [0.7, 3, 20], term: [main, sub]}
