"""What starts from finished maps: comparisons, zones and checks against records."""
