"""What Optiq's order entry and market data share. It is no kind of actor."""
