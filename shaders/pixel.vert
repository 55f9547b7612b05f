#version 330 core
// The `pixel` path: one quad a tile, which only decides whose fragments are whose.

#include "place.glsl"

uniform vec4 tile;  // its corner and size

in vec2 position;  // 0 or 1

void main() {
    gl_Position = place(tile.xy + position * tile.zw);
}
