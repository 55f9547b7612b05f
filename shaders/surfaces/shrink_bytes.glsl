// The shrinking filter, for a tile that holds a picture's own bytes. Such a tile needs no converting, and
// llvmpipe reads it far faster than one of half floats. Its sRGB textures are off by whole levels.

#include "tile.glsl"

vec4 value_at(ivec2 vertex) {
    vec4 stored = texel(vertex);
    vec3 x = stored.rgb;
    // A fit to the sRGB curve that is within 0.07 of a level, and far cheaper than its power.
    vec3 curve = (((-0.115768 * x + 0.525349) * x + 0.560636) * x + 0.028345) * x + 0.001053;
    return vec4(mix(x * (1.0 / 12.92), curve, greaterThan(x, vec3(0.04045))) * stored.a, stored.a);
}

#include "shrinking.glsl"
