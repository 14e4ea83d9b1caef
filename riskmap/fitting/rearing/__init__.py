"""Laboratory data, in a tidy table or in the layouts of ILCYM."""
