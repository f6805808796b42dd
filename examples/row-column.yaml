# A simulated row–column design: 16 entries in three replicates, each of four rows and four columns.
data: data/row-column.csv
response: yield
design: {name: rbd, treatment: entry, block: rep}
random: rep:row + rep:column
