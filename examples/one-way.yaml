# Four methods of estimating peak flood discharge, with one value lost.
# The data are Montgomery's, from Table 4 of Aydın and Şenoğlu (2018), less the value 2.94.
data:
  file: data/peak-discharge.csv
  stack: {columns: [I, II, III, IV], as: method}   # the table has a column for each method
response: discharge
design: {name: one-way, treatment: method}
