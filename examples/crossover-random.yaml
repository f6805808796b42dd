# A simulated crossover of three drugs, from which three subjects drop out.
# With random subjects, those who gave only one period still count.
data: data/crossover-random.csv
response: pressure
design: {name: crossover, treatment: drug, subject: subject, period: period, carryover: true}
random: subject
