// A kernel, stretched by `width` along each axis. Twin of viewer/methods/surfaces/stretched.py.
// The including file defines LOBES, `float kernel(float offset)` and `vec4 value_at(ivec2 vertex)`.

vec4 stretched(vec2 p, vec2 width) {
    ivec2 first = ivec2(ceil(p - LOBES * width));
    ivec2 last = ivec2(p + LOBES * width);
    vec2 stride = 1.0 / width;
    vec4 sum = vec4(0.0);
    float total = 0.0;
    // Four columns at a time, so that each weight is worked out for several texels.
    for (int x = first.x; x <= last.x; x += 4) {
        ivec4 columns = x + ivec4(0, 1, 2, 3);
        vec4 offsets = (vec4(columns) - p.x) * stride.x;
        vec4 across = vec4(kernel(offsets.x), kernel(offsets.y), kernel(offsets.z), kernel(offsets.w));
        columns = min(columns, last.x);  // Those beyond weigh nothing, but must lie in the tile.
        for (int y = first.y; y <= last.y; y++) {
            mat4 row = mat4(
                value_at(ivec2(columns.x, y)), value_at(ivec2(columns.y, y)),
                value_at(ivec2(columns.z, y)), value_at(ivec2(columns.w, y))
            );
            vec4 weights = across * kernel((float(y) - p.y) * stride.y);
            sum += row * weights;
            total += dot(weights, vec4(1.0));
        }
    }
    return sum / total;
}
