"""The rules of the protocols with fixed layouts, and a module for each of them."""
