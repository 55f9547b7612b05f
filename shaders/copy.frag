#version 330 core
// A frame that was drawn earlier, texel for pixel.

#include "tile.glsl"

uniform mat3 to_texel;

out vec4 fragment;

void main() {
    fragment = texel(ivec2((to_texel * vec3(gl_FragCoord.xy, 1.0)).xy));
}
