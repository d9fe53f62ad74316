"""The rules of Optiq, where the exchange checks neither a request's number nor its id."""
