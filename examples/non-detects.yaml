# Simulated residues in a workbook, with dates as blocks. Cells such as <0.05 are censored values, and need no key.
data: data/residues.xlsx
response: residue
transform: log
design: {name: rbd, treatment: dose, block: sampled}
estimators: [em-ml]
