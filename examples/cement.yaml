# Drying times of three cements, in minutes, from Table 4 of Çelik and Şenoğlu (2018).
# The longest time of each cement is censored, and the errors are skewed.
data:
  file: data/cement.csv
  stack: {columns: [A, B, C], as: cement}
response: minutes
design: {name: one-way, treatment: cement}
censoring: {largest: 1}
distribution: {name: skew-normal, lambda: 0.6147}
estimators: [em-ml, mml]
