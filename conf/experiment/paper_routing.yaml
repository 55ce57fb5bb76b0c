# @package _global_
# The paper's four searches, around two rectangles on the built-in seabed (section 5.6)
task: pathfinding
algorithm: [dijkstra, tbfs, astar, tewa_star]
trace: true
repeats: 5
out: results/paper_routing
