// The card's own texture filter. Twin of viewer/methods/surfaces/bilinear.py.

#include "tile.glsl"

CONSTANT vec2 texel_size;

vec4 surface(vec2 p) {
    return texture(texels, (p + 0.5) * texel_size);
}
