"""Reading the rows of a table whose columns are settled."""
