"""Reading a journal, whether or not its venue is running."""
