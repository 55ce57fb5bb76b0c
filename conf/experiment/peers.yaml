# @package _global_
# Our searches and local_search against scikit-image, SciPy, pyastar2d and k-means-constrained
task: pathfinding
terrain: [synthetic, "synthetic:0:1141", "jacksboro:361", "jacksboro:1141"]
params:
  tewa_star: {heuristic: grid}
workers: 1
parts:
  # The problem that scikit-image solves exactly.
  - algorithm: [dijkstra, tewa_star, skimage_mcp, scipy_dijkstra]
    obstacles: rectangles_slope_penalty
    weights: {b: 0}
    corner_cutting: true
    repeats: 9
  # The one that pyastar2d does.
  - algorithm: [tewa_star, pyastar2d]
    obstacles: rectangles_slope_penalty
    weights: {b: 0}
    neighbourhood: 4
    repeats: 9
  # The default cost, which of the peers only SciPy can express.
  - algorithm: [dijkstra, scipy_dijkstra]
    obstacles: rectangles
    repeats: 9
  # Many long queries, among obstacles.
  - algorithm: [tewa_star, alt]
    obstacles: random
    queries: 100
    min_distance: 0.5
    repeats: 3
  - task: clustering
    algorithm: [local_search, kmeans_constrained]
    targets: [synthetic, "synthetic:1:100", "synthetic:2:300"]
    seeds: 3
out: results/peers
