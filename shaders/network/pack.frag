#version 330 core
// Opaque colours, with the diagonals that end at each in its alpha.
// Twin of `pack_bits` in viewer/rendering/gpu/tiles.py.

#include "tile.glsl"

out vec4 colour;

bool falls(ivec2 cell) {
    return guide(max(cell, 0)).r > 0.5;
}

void main() {
    ivec2 vertex = ivec2(gl_FragCoord.xy);
    bvec4 ends = bvec4(falls(vertex - 1), !falls(vertex - ivec2(0, 1)), !falls(vertex - ivec2(1, 0)), falls(vertex));
    colour = vec4(texel(vertex).rgb, dot(vec4(ends), vec4(1.0, 2.0, 4.0, 8.0)) / 255.0);
}
