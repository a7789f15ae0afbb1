"""From a sample to a result: its pattern, its statistic and the exact test."""
