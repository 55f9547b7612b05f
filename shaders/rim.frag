#version 330 core
// The lens's rim: a light line between two faint dark ones, which covers the steps of the disc's edge.

uniform vec2 centre;
uniform float radius;
uniform float width;  // of the light line; at least 1

out vec4 fragment;

void main() {
    float off = abs(distance(gl_FragCoord.xy, centre) - radius);
    float line = clamp(0.5 * width + 0.75 - off, 0.0, 1.0);
    float shade = 0.45 * clamp(1.5 * width + 0.75 - off, 0.0, 1.0);
    fragment = vec4(vec3(0.92 * line), mix(shade, 1.0, line));
}
