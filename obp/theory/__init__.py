"""The problem when the means are known: greedy lists, the optimum and the paper's bounds."""
