"""What sends a patient's data by itself: a Polar band through the Connect page or a gateway, and phone apps."""
