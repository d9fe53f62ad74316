"""What an edited config would do to the state in a data folder. Each module judges one part."""
