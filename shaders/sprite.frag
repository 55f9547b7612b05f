#version 330 core
// A piece of the overlay, texel for pixel.

uniform sampler2D sprite;  // premultiplied
uniform float opacity;

in vec2 way;
out vec4 fragment;

void main() {
    fragment = texture(sprite, way) * opacity;
}
