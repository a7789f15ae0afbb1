"""Many quantities of one design together: the report, the comparison of orders, and the power of a planned study."""
