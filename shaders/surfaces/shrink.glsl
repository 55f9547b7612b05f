// The shrinking filter, for a tile that holds linear light.

#include "tile.glsl"

vec4 value_at(ivec2 vertex) {
    return texel(vertex);
}

#include "shrinking.glsl"
