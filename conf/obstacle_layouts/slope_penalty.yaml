# Nothing is blocked, but a cell costs more the steeper it is.
gradient:
  method: slope
  max_deg: 0  # gentler cells have no penalty
  operator: sobel  # or difference
  relief: 0  # metres; a steep patch no taller than this is ignored
  graded: true  # multiply the penalty by the slope, as rise over run
  penalty: 2
