targets: synthetic    # * a table or vector file, or synthetic[:SEED[:COUNT]]
groups: auto          # * auto = ceil(targets / 8)
capacity: 10          # * null = no limit
max_radius: null      # * metres
objective: wcss       # wcss or cost
drilling_price: 50000.0         # CNY for each metre
manifold_prices: illustrative   # a table of slots and price, or none

columns: null         # [X, Y]: the names or numbers of the position columns
name_column: null
