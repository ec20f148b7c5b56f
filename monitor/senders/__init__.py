"""What sends a patient's data by itself: a Polar band, through a page or a gateway, and phone apps."""
