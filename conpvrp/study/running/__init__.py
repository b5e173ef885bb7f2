"""Does a study's runs, here or on Slurm, and stores them."""
