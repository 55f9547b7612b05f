#version 330 core
// A finished relief, copied from the framebuffer that has a depth buffer to one that need not.

#include "tile.glsl"

uniform vec3 disc;  // the lens's centre, and its radius squared

out vec4 fragment;

void main() {
    vec2 offset = gl_FragCoord.xy - disc.xy;
    if (dot(offset, offset) > disc.z) discard;
    fragment = texel(ivec2(gl_FragCoord.xy));
}
