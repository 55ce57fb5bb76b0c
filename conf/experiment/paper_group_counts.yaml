# @package _global_
# The paper's four clusterers over 4 to 10 groups (section 4.6)
task: clustering
algorithm: [kmeans, bisecting_kmeans, genetic, kmeans_ilp]
groups: [4, 5, 6, 7, 8, 9, 10]
seeds: 10
out: results/paper_group_counts
