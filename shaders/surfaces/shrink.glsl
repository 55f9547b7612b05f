// Keys's kernel in linear light, stretched over the fragment's footprint. Twin of viewer/methods/surfaces/shrink.py.

#include "keys.glsl"
#include "mapping.glsl"
#include "srgb.glsl"
#include "tile.glsl"

uniform float reach;  // of the tile's apron, and so of the widest kernel

vec4 surface(vec2 p) {
    vec2 width = clamp(footprint(), 1.0, reach / 2.0);
    ivec2 first = ivec2(ceil(p - 2.0 * width));
    ivec2 last = ivec2(p + 2.0 * width);
    vec2 stride = 1.0 / width;
    vec4 light = vec4(0.0);
    float total = 0.0;
    for (int x = first.x; x <= last.x; x++) {
        float across = keys((float(x) - p.x) * stride.x);
        for (int y = first.y; y <= last.y; y++) {
            float weight = across * keys((float(y) - p.y) * stride.y);
            light += weight * texel(ivec2(x, y));
            total += weight;
        }
    }
    vec4 straight = unpremultiply(light / total);
    return vec4(linear_to_srgb(straight.rgb), 1.0) * straight.a;
}
