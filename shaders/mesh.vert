#version 330 core
// The `mesh` renderer: every pixel of the picture is a vertex.

#include "$blend"
#include "place.glsl"

uniform vec2 corner;  // of the tile

in vec2 position;
in vec4 colour;
BLEND out vec4 blended;

void main() {
    gl_Position = place(corner + position);
    blended = colour;
}
