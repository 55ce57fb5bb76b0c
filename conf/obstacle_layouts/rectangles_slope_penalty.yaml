# The layouts rectangles and slope_penalty together.
blocks:
  method: rectangles
  units: fraction  # of the map; "map" for the terrain file's own coordinates
  bounds:  # xmin, ymin, xmax, ymax
    - [0.2, 0.15, 0.4, 0.4]
    - [0.55, 0.5, 0.8, 0.7]
  penalty: null  # null blocks the cells; a number makes them dearer
gradient:
  method: slope
  max_deg: 0  # gentler cells have no penalty
  operator: sobel  # or difference
  relief: 0  # metres; a steep patch no taller than this is ignored
  graded: true  # multiply the penalty by the slope, as rise over run
  penalty: 2
