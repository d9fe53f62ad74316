"""The MEFF dialects: `line` is what they share, then FIX for trading and data, and binary."""
