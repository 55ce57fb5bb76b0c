name: dask
address: null  # the scheduler's, such as tcp://127.0.0.1:8786
