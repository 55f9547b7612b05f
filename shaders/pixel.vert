#version 330 core
// The `pixel` renderer: one quad a tile, which only decides whose fragments are whose.

#include "place.glsl"

uniform vec4 tile;  // its corner and size
uniform vec2 first_texel;

// What every fragment reads is handed on as flat inputs. To a card that is all one, but llvmpipe loads each
// uniform again for every few fragments, which cost a third of a frame.
uniform mat3 given_to_grid;
uniform mat3x4 given_edges;
uniform vec3 given_disc;
uniform vec4 given_beyond;
uniform vec2 given_fade;
uniform vec2 given_texel_size;
flat out mat3 to_grid;
flat out mat3x4 edges;
flat out vec3 disc;
flat out vec4 beyond;
flat out vec2 fade;
flat out vec2 texel_size;

in vec2 position;  // 0 or 1

void main() {
    gl_Position = place(tile.xy + position * tile.zw);
    to_grid = mat3(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, -first_texel, 1.0) * given_to_grid;
    edges = given_edges;
    disc = given_disc;
    beyond = given_beyond;
    fade = given_fade;
    texel_size = given_texel_size;
}
