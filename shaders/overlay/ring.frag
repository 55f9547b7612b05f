#version 330 core
// The lens's outline: a light line between two dark ones, so that it shows on any picture.

uniform float reach;  // pixels from the centre to the rectangle's sides
uniform float radius;
uniform float width;

in vec2 way;
out vec4 fragment;

void main() {
    float off = abs(length(2.0 * way - 1.0) * reach - radius);
    float light = clamp(0.5 * width + 0.5 - off, 0.0, 1.0);
    // Opaque over the pixels either side of the rim, where the lens's own edge is a staircase.
    float opacity = clamp((1.5 * width + 0.5 - off) / (1.5 * width), 0.0, 1.0);
    fragment = vec4(vec3(0.9 * light), opacity);
}
