#version 330 core
// The `pixel` path: each fragment maps itself back into the tile, and evaluates the surface there.

#include "mapping.glsl"
#include "$surface"
#include "$finish"
#include "$cover"

uniform vec2 first_texel;

void main() {
    cover(finish(surface(grid_position() - first_texel)));
}
