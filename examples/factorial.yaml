# Simulated yields of three varieties at two sowing dates, in four blocks, with one plot lost.
# The factors interact, so the varieties are compared at each date.
data: data/factorial.csv
response: yield
design: {name: factorial, factors: [variety, sowing], block: block}
comparisons: {within: sowing}
