# Run with: lacuna run spec.yaml --plugin-path build
data: data.csv   # made-up numbers, with one plot lost
response: yield
design: {name: rbd, treatment: variety, block: block}
distribution: new-plugin
