// The triangles' edges, as premultiplied ink to lay over the picture. The guide's red is the diagonal that is
// drawn, and its green the basic model's.

#include "mapping.glsl"
#include "tile.glsl"

uniform vec2 wire_zooms;  // the lines fade in between these zooms
uniform float wire_opacity;
uniform float mark_opacity;  // of the tint on cells that the extended model changed

vec4 surface(vec2 p) {
    vec2 bits = guide(ivec2(p)).rg;
    vec2 f = fract(p);
    vec2 span = footprint();
    vec2 to_sides = min(f, 1.0 - f) / span;
    float to_diagonal = abs(bits.r > 0.5 ? f.x - f.y : f.x + f.y - 1.0) / length(span);
    float pixels = min(to_diagonal, min(to_sides.x, to_sides.y));

    // A dark line in a pale one shows on any colour.
    vec4 ink = vec4(1.0, 0.1, 0.6, 1.0) * (bits.r != bits.g ? mark_opacity : 0.0);
    ink = mix(ink, vec4(1.0), 0.22 * clamp(1.6 - pixels, 0.0, 1.0));
    ink = mix(ink, vec4(0.0, 0.0, 0.0, 1.0), 0.7 * clamp(1.0 - pixels, 0.0, 1.0));
    return ink * wire_opacity * smoothstep(wire_zooms.x, wire_zooms.y, 1.0 / max(span.x, span.y));
}
