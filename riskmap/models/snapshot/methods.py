"""The definitions of ERI, in the order in which the kernel numbers them."""

ERI_MEANINGS = {
    "growth-days": "the share of days on which a female would leave more than one daughter",
    "relative": "the year's mean reproduction relative to its best day, so any climate without seasons scores high",
    "survival": "the product of each stage's share of days on which some survive",
}
ERI_METHODS = tuple(ERI_MEANINGS)
