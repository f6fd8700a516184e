"""The optimisers within one step: a small linear programme, and the choice of units by it."""
