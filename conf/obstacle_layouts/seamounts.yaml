# The highest ground of the map.
summits:
  method: elevation
  units: fraction  # of the way from the lowest cell to the highest; or metres, positive up
  above: 0.6
  below: null
  penalty: null  # null blocks the cells; a number makes them dearer
