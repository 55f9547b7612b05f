// Whether this fragment lies in the picture, and in the lens if one is being drawn.

CONSTANT mat3x4 edges;  // four half-planes
CONSTANT vec3 disc;  // its centre, and its radius squared

bool in_outline() {
    vec2 offset = gl_FragCoord.xy - disc.xy;
    return all(greaterThanEqual(edges * vec3(gl_FragCoord.xy, 1.0), vec4(0.0))) && dot(offset, offset) <= disc.z;
}
