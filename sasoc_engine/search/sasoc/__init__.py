"""The paper's optimiser, and the stage of the search that runs it."""
