#version 330 core
// The `mesh` renderer: the rasteriser has already interpolated over the triangle.

#define CONSTANT uniform

#include "$blend"
#include "$finish"
#include "$cover"

BLEND in vec4 blended;

void main() {
    cover(finish(blended));
}
