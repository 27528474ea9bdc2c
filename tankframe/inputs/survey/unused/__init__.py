"""What a file holds that was not read and may bear on the verdict, each with its question."""
