# A U that opens towards the bottom-left corner, so that heading for the goal leads into it.
cup:
  method: polygon
  units: fraction  # of the map; "map" for the terrain file's own coordinates
  points:
    - [0.26, 0.53]
    - [0.51, 0.78]
    - [0.84, 0.45]
    - [0.59, 0.2]
    - [0.565, 0.225]
    - [0.79, 0.45]
    - [0.51, 0.73]
    - [0.285, 0.505]
  penalty: null  # null blocks the cells; a number makes them dearer
