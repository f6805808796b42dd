# Simulated yields of four strains whose standard deviations are 6, 3, 1 and 1.
# In one way, this is Welch's test with Games and Howell's comparisons.
data: data/unequal-variances.csv
response: yield
design: {name: one-way, treatment: strain}
variances: strain
