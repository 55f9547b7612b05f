// Lanczos's kernel, stretched over most of the fragment's footprint. Twin of viewer/methods/surfaces/sharp.py.

#include "mapping.glsl"
#include "tile.glsl"

uniform float reach;  // of the tile's apron, and so of the widest kernel

const float LOBES = 3.0;
const float TIGHTNESS = 0.8;

// sinc(x) sinc(x / 3), written with the sine of one angle, since sin 3a = 3 sin a - 4 sin³ a.
float kernel(float offset) {
    float angle = radians(60.0) * offset;
    float a2 = angle * angle;
    // Taylor's series for sin(a) / a. Near zero a card's own sin() is too rough to divide.
    float tail = 1.0 / 362880.0 + a2 * (-1.0 / 39916800.0 + a2 * (1.0 / 6227020800.0));
    float sinc = 1.0 + a2 * (-1.0 / 6.0 + a2 * (1.0 / 120.0 + a2 * (-1.0 / 5040.0 + a2 * tail)));
    float sinc2 = sinc * sinc;
    return abs(offset) < LOBES ? sinc2 * (1.0 - 4.0 / 3.0 * sinc2 * a2) : 0.0;
}

vec4 value_at(ivec2 vertex) {
    return texel(vertex);
}

#include "stretched.glsl"

vec4 surface(vec2 p) {
    return stretched(p, clamp(TIGHTNESS * footprint(), 1.0, reach / LOBES));
}
