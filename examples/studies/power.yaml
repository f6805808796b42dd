# How many blocks does it take to find a variety that yields 5 more than three others, when plots vary by 2.6?
# And how many if two plots are lost, or if the errors have long tails?
design: {name: rbd, treatments: 4}
effects: [0, 0, 0, 5]
sigma: 2.6
power: {target: 0.8, by: design.blocks}
replications: 10000
vary:
  errors: [normal, {name: lts, p: 2}]
  missing: [0, 2]
