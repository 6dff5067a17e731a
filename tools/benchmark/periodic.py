"""Prints the time of `hopf` for a pulsed orbit, and of `cycles`."""

from functools import partial

from running import median, print_cost, print_heading, whole

ROWS = {
    "hopf, the pulsed chain": "hopf food-chain-impulsive --vary tau=0.1:0.9",
    "cycles, the chain on a line": "cycles food-chain --vary tau=0:1",
}

print_heading("periodic")
for label, arguments in ROWS.items():
    print_cost(label, median(partial(whole, arguments)))
