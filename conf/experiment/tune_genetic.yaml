# @package _global_
# For `harness tune`: the genetic algorithm's crossover and mutation rates, for the least drilling
task: clustering
algorithm: genetic
params:
  genetic: {population: 50}
# Twice the paper's 36 targets, since on so few nearly any rates find the same answer.
targets: [
  "synthetic:1:72", "synthetic:2:72", "synthetic:3:72", "synthetic:4:72",
  "synthetic:5:72", "synthetic:6:72", "synthetic:7:72", "synthetic:8:72",
]
groups: 10
seeds: 2
tune:
  minimise: distance_sum_m
  candidates: 20
out: results/tune_genetic
