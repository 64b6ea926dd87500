"""The presets that several suites measure."""

HEADLINE = ["line-moderate", "rlg-long", "rlg-wide", "genrmf-long", "genrmf-wide-large"]
MAIN = [*HEADLINE, "rlg-long-shuffled", "grid", "segmentation"]
SPECIAL = ["ak", "matching", "power-law"]
ALL = [*MAIN, *SPECIAL]
EIGHTFOLD = ["rlg-long-x8", "genrmf-long-x8"]
# AK has 120,007 arcs; each of the others has more than a million.
LARGE = [name for name in ALL if name != "ak"]
