# The columns "full" of Table 3 of Aydın and Şenoğlu (2018): nothing is missing.
design: {name: one-way, treatments: 4}
errors: lts
estimators: [ls, em-ml, mml]
replications: 10000
vary:
  errors.p: [2, 2.5, 3, 3.5, 5, 10]
  design.replicates: [10, 15, 20]
