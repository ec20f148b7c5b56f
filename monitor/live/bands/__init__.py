"""A Polar band, whose frames come through the Connect page or a gateway."""
