"""What a phone app reports: the values that a watch, oximeter or cuff worked out itself."""
