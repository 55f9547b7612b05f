#version 330 core
// Many equal rectangles of one bitmap, each at its own place in the output.

uniform mat3 to_clip;
uniform vec2 size;    // of one, in pixels
uniform vec2 bitmap;  // its size

in vec4 corners;  // in the output, and in the bitmap; one for each instance
out vec2 way;

void main() {
    vec2 offset = size * vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = vec4((to_clip * vec3(corners.xy + offset, 1.0)).xy, 0.0, 1.0);
    way = (corners.zw + offset) / bitmap;
}
