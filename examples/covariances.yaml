# The trial of repeated.yaml as a protocol would analyse it: baseline by visit, and covariances to fall back on.
data:
  file: data/repeated.csv
  stack: {columns: [week 2, week 4, week 6, week 8], as: week}
response: score
design: {name: factorial, factors: [arm, week]}
covariates: [baseline, baseline:week]
repeated:
  subject: patient
  time: week
  covariance: [{name: toeplitz, heterogeneous: true}, ar1, compound-symmetry]
tests: {df: sandwich}   # it holds even if the structure is wrong
