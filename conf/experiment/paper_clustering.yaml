# @package _global_
# The paper's four clusterers at 6 groups (its section 4.5)
task: clustering
algorithm: [kmeans, bisecting_kmeans, genetic, kmeans_ilp]
groups: 6
seeds: 10
out: results/paper_clustering
