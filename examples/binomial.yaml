# Seeds that germinated out of those sown, with made-up counts.
data: data/germination.csv
response: germinated
design: {name: factorial, factors: [lot, priming], block: shelf}
distribution: binomial
total: sown
