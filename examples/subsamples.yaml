# Simulated heights of three plants in each plot, with two plants lost.
# Plants of one plot are no replicates, so mulches are tested against plots.
data: data/subsamples.csv
response: height
design: {name: rbd, treatment: mulch, block: block}
random: block:mulch
