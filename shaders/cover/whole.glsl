// For a layer that fills the output.

out vec4 fragment;

void cover(vec4 colour) {
    fragment = colour;
}
