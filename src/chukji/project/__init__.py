"""From a C project as it lies on disk (settings, build database, folders) to the programs to analyse."""
