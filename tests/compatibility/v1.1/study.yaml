design: {name: split-plot, main-levels: 2, sub-levels: 3, blocks: 4}
term: sub
sigma: 2
effects: [0, 0, 1]
components: {block:main: 1}
errors: {name: lts, p: 3}
missing: 1
missing-slope: -1
estimators: [ls, mml]
replications: 100
vary: {design.blocks: [4, 5, 6]}
