"""Hub lists: their type, their making for a graph, the routes that they give, and their queries."""
