// Keys's kernel in linear light, stretched over the fragment's footprint. It reads the tile through `light_at`.
// Twin of viewer/methods/surfaces/shrink.py.

#include "cubic.glsl"
#include "mapping.glsl"
#include "srgb.glsl"

uniform float reach;  // of the tile's apron, and so of the widest kernel

vec4 surface(vec2 p) {
    vec2 width = clamp(footprint(), 1.0, reach / 2.0);
    ivec2 first = ivec2(ceil(p - 2.0 * width));
    ivec2 last = ivec2(p + 2.0 * width);
    vec2 stride = 1.0 / width;
    vec4 light = vec4(0.0);
    float total = 0.0;
    // Four columns at a time, so that each weight is worked out for several texels.
    for (int x = first.x; x <= last.x; x += 4) {
        ivec4 columns = x + ivec4(0, 1, 2, 3);
        vec4 offsets = (vec4(columns) - p.x) * stride.x;
        vec4 across = vec4(cubic(offsets.x), cubic(offsets.y), cubic(offsets.z), cubic(offsets.w));
        columns = min(columns, last.x);  // Those beyond weigh nothing, but must lie in the tile.
        for (int y = first.y; y <= last.y; y++) {
            mat4 row = mat4(
                light_at(ivec2(columns.x, y)), light_at(ivec2(columns.y, y)),
                light_at(ivec2(columns.z, y)), light_at(ivec2(columns.w, y))
            );
            vec4 weights = across * cubic((float(y) - p.y) * stride.y);
            light += row * weights;
            total += dot(weights, vec4(1.0));
        }
    }
    return light_to_working(light / total);
}
