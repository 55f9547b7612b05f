"""Writing stills and animations."""
