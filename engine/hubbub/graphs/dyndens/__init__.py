"""DynDens: the dense subgraphs of a graph whose weights keep changing (Angel et al.)."""
