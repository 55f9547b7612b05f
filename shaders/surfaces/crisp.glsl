// Twin of viewer/methods/surfaces/crisp.py.

#include "mapping.glsl"
#include "tile.glsl"

vec4 surface(vec2 p) {
    ivec2 cell = ivec2(p);
    vec2 f = clamp((p - vec2(cell) - 0.5) / min(footprint(), 1.0) + 0.5, 0.0, 1.0);
    vec4 north = mix(texel(cell), texel(cell + ivec2(1, 0)), f.x);
    vec4 south = mix(texel(cell + ivec2(0, 1)), texel(cell + 1), f.x);
    return mix(north, south, f.y);
}
