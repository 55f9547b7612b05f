#version 330 core
// Ink that lies on the relief: a surface of the `pixel` renderer, evaluated on the lifted triangles.

#include "$surface"

uniform float apron;  // the texels that the ink's tile has before its first vertex

in vec2 in_tile;
out vec4 fragment;

void main() {
    fragment = surface(in_tile + apron);
}
