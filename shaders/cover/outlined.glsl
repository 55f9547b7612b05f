// For a layer that ends at the picture's edge or the lens's.

#include "outline.glsl"

out vec4 fragment;

void cover(vec4 colour) {
    fragment = outlined(colour);
}
