# Aphids on a varying number of plants, with made-up counts. One spray leaves none, and one plot is lost.
data: data/aphids.csv
response: aphids
design: {name: rbd, treatment: spray, block: block}
distribution: poisson
exposure: plants
comparisons: {control: untreated, adjust: holm}
