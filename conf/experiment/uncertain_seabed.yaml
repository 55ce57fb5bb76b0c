# @package _global_
# Routes and a field on 30 disturbed copies of the seabed
obstacles: slope
disturbance: [0, 1, 3]
seeds: 30
parts:
  - {task: pathfinding, algorithm: tewa_star}
  - {task: layout, clusterer: exact, topology: tree, groups: 6}
out: results/uncertain_seabed
