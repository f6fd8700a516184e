"""Capital cost, cash flow and the figures of merit of an investment."""
