#version 330 core
// A rectangle of the output.

uniform vec4 rectangle;  // its corner and size, in clip space

in vec2 position;  // 0 or 1
out vec2 way;

void main() {
    gl_Position = vec4(rectangle.xy + position * rectangle.zw, 0.0, 1.0);
    way = position;
}
