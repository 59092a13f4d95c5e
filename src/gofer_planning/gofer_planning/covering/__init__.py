"""The steps of planning a path that covers a floor. All work in fractions of a cell."""
