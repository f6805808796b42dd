# A simulated 4 × 4 triple lattice with one plot lost. Random blocks recover the information between them.
# An alpha design takes the same spec.
data: data/lattice.csv
response: yield
design: {name: rbd, treatment: entry, block: rep}
random: rep:block
