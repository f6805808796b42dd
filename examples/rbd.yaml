# Five barley varieties at six locations (Immer, Hayes and Powers, 1934), with plots removed for this example.
data: data/barley.csv
response: yield_1931
design: {name: rbd, treatment: variety, block: location}
