# Three example plugins at once. Run with: lacuna run spec.yaml --plugin-path build
data: data.csv   # simulated
response: yield
design: {name: youden, treatment: variety, row: row, column: column}
distribution: logistic
estimators: [em-ml, mml, {name: huber, k: 2}]
