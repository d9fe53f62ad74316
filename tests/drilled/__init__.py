"""Members for the drill to judge: correct by default, with a switch for each planted bug."""
