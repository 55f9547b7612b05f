// How much of this fragment lies in the picture. Twin of `_coverage` in viewer/rendering/cpu.py.

CONSTANT mat3x4 edges;  // for the left, top, right and bottom: a ramp that goes from 0 to 1 across that edge
CONSTANT vec3 disc;     // the lens, if one is being drawn: its centre, and its radius squared
CONSTANT vec4 beyond;   // the colour outside the picture

// The colour, mixed with what lies beyond the picture's edge. Discards a fragment that is wholly outside.
vec4 outlined(vec4 colour) {
    vec4 inside = min(edges * vec3(gl_FragCoord.xy, 1.0), 1.0);
    vec2 offset = gl_FragCoord.xy - disc.xy;
    if (any(lessThan(inside, vec4(0.0))) || dot(offset, offset) > disc.z) discard;
    vec2 shares = max(inside.xy + inside.zw - 1.0, 0.0);
    float coverage = shares.x * shares.y;
    return coverage < 1.0 ? mix(beyond, colour, coverage) : colour;
}
