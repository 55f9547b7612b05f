"""Tools beside the viewer: arrays in, arrays out. Each loads only when used."""
