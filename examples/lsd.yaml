# Seven strengths of lime sulphur, and none (H), as repellents to honeybees, in an 8 × 8 Latin square
# (Finney, 1947). Two values were removed for this example.
data: data/orchard.csv
response: decrease
transform: log
design: {name: lsd, treatment: spray, row: row, column: column}
comparisons: {adjust: dunnett, control: H}
