# No obstacles, apart from cells that have no data.
{}
