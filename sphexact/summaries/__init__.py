"""What the commands `report` and `orders` compute."""
