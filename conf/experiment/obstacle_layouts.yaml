# @package _global_
# The four searches under each built-in obstacle layout
task: pathfinding
obstacles: [none, rectangles, slope, seamounts, random, trap]
trace: true
out: results/obstacle_layouts
