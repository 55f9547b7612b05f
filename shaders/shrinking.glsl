// Keys's kernel in linear light, stretched over the fragment's footprint. The including file defines
// `value_at`, which gives a vertex's light. Twin of viewer/methods/surfaces/shrink.py.

#include "mapping.glsl"
#include "srgb.glsl"

uniform float reach;  // of the tile's apron, and so of the widest kernel

const float LOBES = 2.0;

// Keys's cubic with a = -0.5. Twin of `cubic` in viewer/mesh/pyramid.py.
float kernel(float offset) {
    float d = min(abs(offset), LOBES);
    return d < 1.0 ? (1.5 * d - 2.5) * d * d + 1.0 : ((-0.5 * d + 2.5) * d - 4.0) * d + 2.0;
}

#include "stretched.glsl"

vec4 surface(vec2 p) {
    return light_to_working(stretched(p, clamp(footprint(), 1.0, reach / LOBES)));
}
