"""What every other part needs: errors, files, pixels, a cache, geometry and the view."""
