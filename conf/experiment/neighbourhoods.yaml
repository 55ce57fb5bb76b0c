# @package _global_
# The four searches with 4, 8 and 16 neighbours
task: pathfinding
neighbourhood: [4, 8, 16]
queries: 10
min_distance: 0.4
out: results/neighbourhoods
