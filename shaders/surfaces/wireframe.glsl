// The triangles' edges, as premultiplied ink to lay over the picture. The guide's red is the diagonal that is
// drawn, and its green the basic model's. Twin of viewer/rendering/wireframe.py.

#include "tile.glsl"

uniform vec2 wire_zooms;  // the lines fade in between these zooms
uniform float wire_opacity;
uniform vec4 shadow_ink;  // Each pale line has a dark one a pixel to its side, so one shows on any colour.
uniform vec4 side_ink;
uniform vec4 falling_ink;  // of a NW-SE diagonal
uniform vec4 rising_ink;
uniform vec4 outvoted_ink;  // over the cells that the extended model changed

vec4 over(vec4 under, vec4 ink, float coverage) {
    ink *= clamp(coverage, 0.0, 1.0);
    return ink + (1.0 - ink.a) * under;
}

vec4 surface(vec2 p) {
    vec2 bits = guide(ivec2(p)).rg;
    bool falls = bits.r > 0.5;
    vec2 f = fract(p);
    // From derivatives, not from the view's matrix, so that the lines keep their width on the relief too.
    vec2 span = max(sqrt(dFdx(p) * dFdx(p) + dFdy(p) * dFdy(p)), 1e-9);
    // Signed distances in the output's pixels: from the nearest column, the nearest row, and the diagonal.
    vec3 offsets = vec3((f - round(f)) / span, (falls ? f.y - f.x : f.x + f.y - 1.0) / length(span));
    vec3 lines = 1.0 - abs(offsets);
    vec3 shadows = 1.0 - abs(offsets - 1.0);

    vec4 ink = bits.r != bits.g ? outvoted_ink : vec4(0.0);
    ink = over(ink, shadow_ink, max(max(shadows.x, shadows.y), shadows.z));
    ink = over(ink, side_ink, max(lines.x, lines.y));
    ink = over(ink, falls ? falling_ink : rising_ink, lines.z + 0.2);
    return ink * wire_opacity * smoothstep(wire_zooms.x, wire_zooms.y, 1.0 / max(span.x, span.y));
}
