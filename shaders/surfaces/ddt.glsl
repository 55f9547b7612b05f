// Linear over the triangle that holds p: one bit and three texels. Twin of viewer/methods/surfaces/ddt.py.

#include "tile.glsl"

vec4 surface(vec2 p) {
    ivec2 cell = ivec2(p);
    vec2 f = p - vec2(cell);
    // Mirror a NE-SW cell left to right, so that every diagonal runs from (0, 0) to (1, 1).
    bool falls = guide(cell).r > 0.5;
    f.x = falls ? f.x : 1.0 - f.x;
    ivec2 first = cell + ivec2(falls ? 0 : 1, 0);
    ivec2 last = cell + ivec2(falls ? 1 : 0, 1);
    vec4 start = texel(first);
    vec4 corner = texel(f.x > f.y ? ivec2(last.x, first.y) : ivec2(first.x, last.y));
    return start + max(f.x, f.y) * (corner - start) + min(f.x, f.y) * (texel(last) - corner);
}
