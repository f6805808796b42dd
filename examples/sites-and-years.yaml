# Eight varieties at four sites in three years, simulated. One site missed a year, Rowan came late, Birch was dropped, and
# three plots were lost. Varieties are tested against their variation over sites and over years.
data: data/sites-and-years.csv
response: yield
design: {name: multi-environment, treatment: variety, environment: site, year: year, block: block}
# comparisons: {within: site}   # to compare the varieties at each site, over its years
