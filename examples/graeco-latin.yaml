# Simulated strengths of five mixes, blocked by day, operator and batch, with one value lost.
data: data/graeco-latin.csv
response: strength
design: {name: graeco-latin, treatment: mix, greek: batch, row: day, column: operator}
comparisons:
  contrasts:
    - {label: C against the others, weights: {A: -0.25, B: -0.25, C: 1, D: -0.25, E: -0.25}}
