"""The search for the plant with the best NPV."""
