"""What each column of a table holds, judged from its title, its cells and what the user says."""
