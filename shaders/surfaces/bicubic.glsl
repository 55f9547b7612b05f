// Keys's cubic over 16 texels. Twin of viewer/methods/surfaces/bicubic.py.

#include "tile.glsl"

// The kernel at the four taps around t, with each tap's piece of it written out.
vec4 weights(float t) {
    return ((vec4(-0.5, 1.5, -1.5, 0.5) * t + vec4(1.0, -2.5, 2.0, -0.5)) * t + vec4(-0.5, 0.0, 0.5, 0.0)) * t
        + vec4(0.0, 1.0, 0.0, 0.0);
}

vec4 row(ivec2 at, vec4 across) {
    return mat4(texel(at + ivec2(-1, 0)), texel(at), texel(at + ivec2(1, 0)), texel(at + ivec2(2, 0))) * across;
}

vec4 surface(vec2 p) {
    ivec2 cell = ivec2(p);
    vec4 across = weights(p.x - float(cell.x));
    mat4 rows = mat4(
        row(cell + ivec2(0, -1), across), row(cell, across), row(cell + ivec2(0, 1), across), row(cell + ivec2(0, 2), across)
    );
    return rows * weights(p.y - float(cell.y));
}
