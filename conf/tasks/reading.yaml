crs: null             # of a file that states none: EPSG:4326, ..., or local for plain metres
sheet: null           # of a workbook
decimal: null         # point or comma, where a table's numbers could be read either way
encoding: null
