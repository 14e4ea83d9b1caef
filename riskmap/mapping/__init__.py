"""A model, a species and a climate -> a task graph, its tiles, points, and maps between stations."""
