"""`report`: every analysis of one tank together."""
