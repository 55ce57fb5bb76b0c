# @package _global_
# For `harness tune`: TEWA*'s a1 and b1, for the fewest nodes with a gap of at most 1%
task: pathfinding
algorithm: tewa_star
params:
  tewa_star: {heuristic: euclidean}
queries: 60
min_distance: 0.3
tune:
  minimise: nodes_expanded
  at_most: {gap: 0.01}
  candidates: 60
out: results/tune_tewa_star
