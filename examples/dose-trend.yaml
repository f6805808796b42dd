# Simulated yields at five unevenly spaced doses of nitrogen, with one plot lost.
data: data/dose-trend.csv
response: yield
design: {name: rbd, treatment: nitrogen, block: block}
comparisons: {trend: nitrogen}
