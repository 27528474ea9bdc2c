"""Where the tables lie on a sheet: their headers, their title blocks, grids, and tables side by side."""
