# A simulated trial with four visits, from which some patients drop out. Each keeps the visits that it has.
data:
  file: data/repeated.csv
  stack: {columns: [week 2, week 4, week 6, week 8], as: week}   # the table has a column for each visit
response: score
covariates: [baseline]
design: {name: factorial, factors: [arm, week]}
repeated: {subject: patient, time: week, covariance: unstructured}
comparisons: {within: week}
