# A simulated bioequivalence study in which two subjects each miss a period.
# With a log transform and 90% confidence, the ratio of T to R is the bioequivalence interval.
data: data/crossover.csv
response: auc
transform: log
design: {name: crossover, treatment: formulation, subject: subject, period: period}   # or add carryover: true
comparisons: {control: R}
confidence: 0.90
