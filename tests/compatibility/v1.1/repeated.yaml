data: data.csv
response: y
design: {name: factorial, factors: [a, s]}
repeated: {subject: u, time: s, covariance: unstructured}
