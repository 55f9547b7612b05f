// From the grid to clip space. Every tile of a layer shares one matrix, and whole numbers add exactly, so
// a vertex on a tile's border lands on the same spot from both sides: no cracks.

uniform mat3 to_clip;

vec4 place(vec2 vertex) {
    vec3 p = to_clip * vec3(vertex, 1.0);
    // With this depth the near plane cuts off what lies behind the eye, and there is no far plane.
    return vec4(p.xy, -1e-3, p.z);
}
