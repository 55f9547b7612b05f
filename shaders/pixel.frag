#version 330 core
// The `pixel` renderer: each fragment maps itself back into the tile, and evaluates the surface there.

#define CONSTANT flat in  // pixel.vert says why

#include "mapping.glsl"
#include "$surface"
#include "$finish"
#include "$cover"

void main() {
    cover(finish(surface(grid_position())));
}
