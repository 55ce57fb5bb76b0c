# Ground that is too steep to lay a pipe on.
steep:
  method: slope
  max_deg: 10
  operator: sobel  # or difference
  relief: 5  # metres; a steep patch no taller than this is ignored
  graded: false  # true multiplies the penalty by the slope, as rise over run
  penalty: null  # null blocks the cells; a number makes them dearer
