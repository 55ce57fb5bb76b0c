# @package _global_
# The cost's weights b and c, then TEWA*'s a1 and b1
task: pathfinding
queries: 10
min_distance: 0.4
parts:
  - obstacles: rectangles_slope_penalty
    weights: {b: [0, 2, 10], c: [0, 1, 5]}
  - algorithm: tewa_star
    params:
      tewa_star: {a1: [1, 1.1, 1.25, 1.5, 2], b1: [0, 2, 4, 8]}
out: results/weights
