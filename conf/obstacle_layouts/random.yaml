# Round obstacles at seeded places.
discs:
  method: random
  seed: 0
  count: 40
  min_radius: 0.015  # shares of the map's shorter side
  max_radius: 0.05
  keep_clear:  # fractions of the map: the ends of the paper's route
    - [0.1, 0.05]
    - [0.928, 0.833]
  penalty: null  # null blocks the cells; a number makes them dearer
