#version 330 core
// How far two frames differ, in each channel.

#include "tile.glsl"

uniform mat3 to_texel;
uniform float gain;

out vec4 fragment;

void main() {
    ivec2 at = ivec2((to_texel * vec3(gl_FragCoord.xy, 1.0)).xy);
    fragment = vec4(abs(texel(at).rgb - guide(at).rgb) * gain, 1.0);
}
