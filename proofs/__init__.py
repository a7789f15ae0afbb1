"""Machine-checked proofs about the formulas that the library ships. See README.md."""
