# The other columns of Table 3 of Aydın and Şenoğlu (2018): one value is lost, and filled in before the fit.
design: {name: one-way, treatments: 4}
errors: lts
missing: 1
estimators: [ls, em-ml, mml]
replications: 10000
vary:
  errors.p: [2, 2.5, 3, 3.5, 5, 10]
  design.replicates: [10, 15, 20]
  fill: [ls, em-ml, mml]
