// Ink on the pixels that are not finite. Twin of viewer/rendering/gaps.py, which has the codes.

#include "tile.glsl"

uniform vec4 infinity_ink;
uniform vec4 nan_ink;

vec4 surface(vec2 p) {
    int code = int(texel(ivec2(p + (0.5 + 1.0 / 2048.0))).r * 255.5);
    return code == 0 ? vec4(0.0) : code == 1 ? infinity_ink : nan_ink;
}
