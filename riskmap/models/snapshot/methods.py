"""The definitions of ERI, in the order in which the kernel numbers them."""

ERI_METHODS = ("growth-days", "relative", "survival")
