#version 330 core
// One colour: the background within the lens, and the lines of a sparse mesh.

#define CONSTANT uniform

#include "$cover"

uniform vec4 ink;

void main() {
    cover(ink);
}
