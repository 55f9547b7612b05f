// Twin of viewer/methods/surfaces/nearest.py, which explains the nudge.

#include "tile.glsl"

vec4 surface(vec2 p) {
    return texel(ivec2(p + (0.5 + 1.0 / 2048.0)));
}
