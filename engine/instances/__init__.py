"""Where instances come from: files, archives, the published repositories, and the generator."""
