# The example of Aydın and Şenoğlu (2018): one-way.yaml again, with long-tailed errors.
# They estimate the lost value as 2.505 (ML), 2.511 (MML) and 2.564 (LS); see docs/methods.md.
data:
  file: data/peak-discharge.csv
  stack: {columns: [I, II, III, IV], as: method}
response: discharge
design: {name: one-way, treatment: method}
distribution: {name: lts, p: 2.3}
estimators: [em-ml, {name: mml, order-statistics: quantile}, ls]
