# Two rectangles between the bottom-left and top-right corners, as in the paper.
blocks:
  method: rectangles
  units: fraction  # of the map; "map" for the terrain file's own coordinates
  bounds:  # xmin, ymin, xmax, ymax
    - [0.2, 0.15, 0.4, 0.4]
    - [0.55, 0.5, 0.8, 0.7]
  penalty: null  # null blocks the cells; a number makes them dearer
