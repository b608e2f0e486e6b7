"""The paper's experiments, as functions of instances and settings. Nothing here knows of the store."""
