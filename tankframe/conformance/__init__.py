"""The conformance kit: the rules that every plugin must keep, tried on a sample tank."""
