// The same surface as ddt.glsl, in three fetches, for opaque bytes, whose alpha is free to hold the bits.
// The nearest vertex is always a corner of the triangle, and its alpha has a bit for each cell around it.

#include "tile.glsl"

vec4 surface(vec2 p) {
    ivec2 nearest = ivec2(p + 0.5);
    vec2 offset = p - vec2(nearest);
    bool west = offset.x < 0.0, north = offset.y < 0.0;
    vec4 start = texel(nearest);
    // Whether this cell's diagonal ends at the nearest vertex. Twin of `pack_bits` in viewer/rendering/gpu/tiles.py.
    bool on_diagonal = (int(start.a * 255.5) & (north ? (west ? 1 : 2) : (west ? 4 : 8))) != 0;

    // Go along the side of the cell that p lies nearer to, then across.
    vec2 f = abs(offset);
    ivec2 right = ivec2(west ? -1 : 1, 0), down = ivec2(0, north ? -1 : 1);
    ivec2 along = f.x > f.y ? right : down, across = f.x > f.y ? down : right;
    vec3 second = texel(nearest + along).rgb;
    vec3 third = texel(nearest + (on_diagonal ? right + down : across)).rgb;
    vec3 rise = third - (on_diagonal ? second : start.rgb);
    return vec4(start.rgb + max(f.x, f.y) * (second - start.rgb) + min(f.x, f.y) * rise, 1.0);
}
