# Simulated weights of 18 rats on three diets. Each rat has its own line, and the question is whether the diets' slopes differ.
data: data/growth-curves.csv
response: weight
design: {name: one-way, treatment: diet}
covariates: [day, day:diet]
random: (day | rat)
comparisons: {at: {day: 28}}
