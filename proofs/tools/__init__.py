"""What the proofs share: the two ways to decide a claim, and designs in symbols."""
