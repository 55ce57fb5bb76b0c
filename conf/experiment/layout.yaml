# @package _global_
# Total investment for 4 to 12 groups and the three topologies
task: layout
groups: [4, 5, 6, 7, 8, 9, 10, 11, 12]
out: results/layout
