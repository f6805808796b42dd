data: data.csv
response: y
design: {name: general, treatments: a * s}
random: u
variances: a
tests: {df: satterthwaite}
confidence: 0.9
comparisons: {control: A1, equivalence: [-50, 50]}
