# A simulated augmented design: three checks in every block, and 20 new lines with one plot each.
# The checks give the error and the blocks' effects.
data: data/augmented.csv
response: yield
design: {name: rbd, treatment: entry, block: block}
random: block
comparisons: {adjust: dunnett, control: Standard}
