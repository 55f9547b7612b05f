#version 330 core
// The relief: the `mesh` renderer's vertices, each lifted by its brightness.

uniform mat4 to_clip;  // from the grid's x and y, and a brightness from 0 to 1
uniform vec2 corner;  // of the tile
uniform vec4 picture_box;  // left, top, right and bottom, in the grid
uniform vec4 brightness_weights;  // of premultiplied R, G, B and alpha
uniform vec2 brightness_range;  // the values at the foot and at the top
uniform float height;  // of the top, in cells

in vec2 position;
in vec4 colour;
out vec4 blended;
out vec3 point;  // in cells, with z towards the eye
out vec2 in_tile;

invariant gl_Position;  // Ink is drawn by a second program, and must land at the very same depths.

void main() {
    vec2 vertex = corner + position;
    vec2 inside = clamp(vertex, picture_box.xy, picture_box.zw);
    float brightness = dot(colour, brightness_weights);
    float lift = clamp((brightness - brightness_range.x) / (brightness_range.y - brightness_range.x), 0.0, 1.0);
    // The mesh has a rim beyond the picture. Folded down along the picture's edge, it makes the block's walls.
    vec2 beyond = abs(vertex - inside);
    if (max(beyond.x, beyond.y) > 0.99) lift = 0.0;

    gl_Position = to_clip * vec4(inside, lift, 1.0);
    blended = colour;
    point = vec3(inside, lift * height);
    in_tile = position;
}
