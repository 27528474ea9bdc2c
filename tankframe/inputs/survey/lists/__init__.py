"""The tables that hold no readings and still bear on the verdict: settlement surveys and findings."""
