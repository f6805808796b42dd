# A simulated 2 × 2 bioequivalence study. T is equivalent to R if the 90% interval of their ratio lies in the limits.
data: data/bioequivalence.csv
response: cmax
transform: log
design: {name: crossover, treatment: formulation, subject: subject, period: period, sequence: sequence}
comparisons: {control: R, equivalence: [0.8, 1.25]}
confidence: 0.90
