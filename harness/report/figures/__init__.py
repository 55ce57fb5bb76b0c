"""The figures that every task shares, and the canvas that all figures are drawn on."""
