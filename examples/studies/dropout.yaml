# Two arms of 20 subjects with four visits, where those who did badly last time are likelier to leave.
# Does a random subject serve, or does it take the unstructured covariance?
design: {name: split-plot, main-levels: 2, sub-levels: 4, blocks: 20, in-blocks: false}
term: main:sub
scales: {sub: [1, 1.3, 1.6, 2]}
visits: {subject: plot, time: sub, correlation: 0.7, dropout: 0.12, dropout-slope: -1}
replications: 2000
vary:
  repeated: [none, {subject: plot, time: sub, covariance: unstructured}]
