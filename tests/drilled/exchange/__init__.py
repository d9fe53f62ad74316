"""Members for the drill in the exchanges' own protocols. They share a trading loop and a book."""
