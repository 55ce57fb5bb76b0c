# @package _global_
# The paper's two comparisons, its claims on a few more fields, and a whole-field layout
parts:
  - task: clustering
    algorithm: [kmeans, bisecting_kmeans, genetic, kmeans_ilp, exact]
    groups: [4, 5, 6, 7, 8, 9, 10]
    seeds: 10
  - task: clustering
    algorithm: [kmeans, bisecting_kmeans, genetic, kmeans_ilp, exact]
    targets: ["synthetic:1", "synthetic:2", "synthetic:3", "synthetic:4", "synthetic:5"]
    groups: 6
    seeds: 3
  - task: pathfinding
    trace: true
    repeats: 5
  - task: pathfinding
    terrain: ["synthetic:1", "synthetic:2", "synthetic:3", "synthetic:4", "synthetic:5"]
    repeats: 5
  - task: layout
    groups: [4, 5, 6, 7, 8, 9, 10, 11, 12]
out: results/demo
