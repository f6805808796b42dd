# A simulated variety trial on patchy ground, with three plots lost. Neighbouring plots are alike, and the model allows for that.
data: data/field.csv
response: yield
design: {name: rbd, treatment: variety, block: rep}
spatial: {row: row, column: column}
