data: {file: data.csv, missing: [-9], separator: comma, decimal: point, encoding: utf-8}
response: [y]
transform: log
covariates: [x]
design: {name: cell-means, factors: [t, b], interactions: none, absent: missing}
distribution: [normal, {name: lts, p: 3}]
estimators: [ls, {name: em-ml, scale: adjusted, label: ml}, {name: mml, order-statistics: quantile}]
imputation: {method: stochastic}
tests: {type: 2, draws: 39}
intervals: t
comparisons: {adjust: holm, control: A, contrasts: [{label: c, term: t, weights: {A: 1, B: -1}}]}
confidence: 0.9
seed: 3
