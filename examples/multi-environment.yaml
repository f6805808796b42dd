# Six genotypes at four sites, simulated, with three plots lost. Genotypes are tested against their variation over sites.
data: data/multi-environment.csv
response: yield
design: {name: multi-environment, treatment: genotype, environment: site, block: rep}
# random: genotype   # for predicted effects and heritability, in place of means
