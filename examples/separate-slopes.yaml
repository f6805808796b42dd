# Simulated gains in weight on three diets. The gain depends on the starting weight, and more so on one diet.
data: data/separate-slopes.csv
response: gain
design: {name: one-way, treatment: diet}
covariates: [start, start:diet]
adjust-for: [sex]
comparisons: {at: {start: 55}, weights: proportional}
