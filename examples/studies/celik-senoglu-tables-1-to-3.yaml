# Tables 1 to 3 of Çelik and Şenoğlu (2018): location, sigma and test size with the largest values censored.
design: {name: one-way, treatments: 3, replicates: 10}
errors: skew-normal
estimators: [ls, mml, em-ml]
replications: 10000
vary:
  errors.lambda: [0.4, 0.7, 1]
  censoring.largest: [[1, 1, 1], [1, 2, 1], [2, 2, 2]]
