// One tap of the card's own filter, in linear light. Twin of viewer/methods/surfaces/shrink.py.

#include "srgb.glsl"
#include "tile.glsl"

CONSTANT vec2 texel_size;

vec4 surface(vec2 p) {
    return light_to_working(texture(texels, (p + 0.5) * texel_size));
}
