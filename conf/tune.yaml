# Read by `harness tune` alone.
tune:
  minimise: gap     # a column of the results, or two for a Pareto front
  at_most: {}       # limits on columns' means, as in tune.at_most.gap=1%
  ranges: {}        # tune.ranges.<algorithm>.<field>=[LOW,HIGH] or [LOW,HIGH,log]
  choices: {}       # tune.choices.<algorithm>.<field>=[A,B,...]
  candidates: 40    # how many settings to try, besides the defaults
  split: auto       # what to hold out: instances, queries or seeds; auto = the first with several
  held_out: 0.5     # the share of them that is held out
  seed: 0           # of the search
