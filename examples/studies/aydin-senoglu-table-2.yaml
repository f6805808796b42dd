# Table 2 of Aydın and Şenoğlu (2018): how well each estimator finds one missing value.
design: {name: one-way, treatments: 4}
errors: lts
missing: 1
estimators: [ls, em-ml, mml]
replications: 10000
vary:
  errors.p: [2, 2.5, 3, 3.5, 5, 10]
  design.replicates: [10, 15, 20]
