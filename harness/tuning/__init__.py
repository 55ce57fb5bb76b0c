"""`harness tune`: search parameters on some problems, and test the best on the others."""
