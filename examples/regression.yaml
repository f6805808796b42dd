# Simulated rates of growth over a range of temperatures: a curve, with no treatments.
data: data/regression.csv
response: rate
design: {name: general}
covariates: [temperature, temperature^2]
