# What does "missing at random" cost when the poor plots are the ones that get lost? A slope of 0 is at random.
design: {name: rbd, treatments: 4, blocks: 6}
missing: 4
missing-slope: 0
replications: 10000
vary:
  missing-slope: [0, -0.5, -1, -2]
