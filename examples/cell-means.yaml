# Cutting tools in a 2 × 3 × 4 factorial with six values lost.
# The data are Myers and Montgomery's, from Table 4 of Franco and Melo (2007).
data:
  file: data/cutting-tools.csv
  stack: {columns: ["0.15", "0.20", "0.30", "0.40"], as: depth}
response: life
design: {name: cell-means, factors: [material, rate, depth], interactions: none}
imputation: {method: stochastic}
