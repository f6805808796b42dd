# A factorial plus a control, simulated: two fungicides at two doses, and unsprayed plots.
data: data/general.csv
response: severity
design: {name: general, treatments: sprayed / (fungicide * dose), blocks: block}
